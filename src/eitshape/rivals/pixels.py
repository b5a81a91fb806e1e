"""What several rivals need: square pixels over a plane mesh, and the distinct values of the data."""

from typing import Any

import numpy as np
import scipy  # its parts load on first use
import shapely
from numpy.typing import NDArray

from eitshape.common.errors import InputError
from eitshape.inverse.sensitivity import svec_matrix


def check_plane(solver: Any, method: str) -> None:
    if solver.centers.shape[1] != 2:
        raise InputError(
            f"the method {method} is for plane domains, not for the ball or a tank with a height"
        )


def pixels_over(solver: Any, count: int, fill_body: bool = False) -> tuple[Any, NDArray]:
    """A sparse matrix (cells, pixels) of which cell is in which pixel, and the pixels' whole coordinates.

    Where cells are larger than pixels, some pixels hold none. These are left out, unless they `fill_body`.
    """
    corner, side = solver.points.min(axis=0), np.ptp(solver.points, axis=0).max() / count
    cells, listed = len(solver.centers), ((solver.centers - corner) // side).astype(int)
    if fill_body:
        grid = np.indices((count, count)).reshape(2, -1).T
        mesh = shapely.STRtree(shapely.polygons(solver.points[solver.cells]))
        inside = mesh.query(shapely.points(corner + side * (grid + 0.5)), "intersects")[0]
        listed = np.vstack([listed, grid[inside]])
    places, owners = np.unique(listed, axis=0, return_inverse=True)
    entries = np.ones(cells), (np.arange(cells), owners.ravel()[:cells])
    return scipy.sparse.csr_array(entries, shape=(cells, len(places))), places


def distinct_values(data: NDArray) -> Any:
    """A sparse map from the flattened data to orthonormal coordinates of what a model can give."""
    return svec_matrix(len(data)) if data.ndim == 2 else scipy.sparse.eye_array(len(data), format="csr")
