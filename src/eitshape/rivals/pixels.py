"""What several rivals need: square pixels over a plane mesh, and the distinct values of the data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from eitshape.common.errors import InputError
from eitshape.inverse.sensitivity import svec_matrix


def check_plane(solver: Any, method: str) -> None:
    if solver.centers.shape[1] != 2:
        raise InputError(
            f"the method {method} is for plane domains, not for the ball or a tank with a height"
        )


def pixels_over(solver: Any, count: int) -> tuple[Any, NDArray]:
    """A sparse matrix (cells, pixels) of which cell is in which pixel, and the pixels' whole coordinates."""
    corner, side = solver.points.min(axis=0), np.ptp(solver.points, axis=0).max() / count
    places, owners = np.unique(((solver.centers - corner) // side).astype(int), axis=0, return_inverse=True)
    return sparse.csr_array((np.ones(len(owners)), (np.arange(len(owners)), owners.ravel()))), places


def distinct_values(data: NDArray) -> Any:
    """A sparse map from the flattened data to orthonormal coordinates of what a model can give."""
    return svec_matrix(len(data)) if data.ndim == 2 else sparse.eye_array(len(data), format="csr")
