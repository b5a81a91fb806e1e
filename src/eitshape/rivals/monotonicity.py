"""Monotonicity-based regularisation: Harrach and Minh, Inverse Problems 32, 2016.

With the linear data S_P of each pixel P, it minimises ‖Σ a_P S_P − V‖ for 0 ≤ a_P ≤ min(contrast, β_P).
β_P is the largest β for which |V| + δI − βS_P is positive semidefinite. The theory wants objects of one
kind. If V has eigenvalues of both signs beyond the noise, the same bound holds −a_P too.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from eitshape.common.errors import InputError
from eitshape.rivals.pixels import check_plane, pixels_over

CONTRASTS = 2.0 ** np.arange(-3, 2.1, 0.5)  # that are tried
TOLERANCE = 1.1  # the smallest contrast is taken whose residual is within this factor of the least
TRUNCATION = 1e-8  # of the largest eigenvalue; smaller ones do not move the solution in so few steps


def monotonicity(
    data: NDArray,
    solver: Any,
    noise: float,
    contrast: float | None = None,
    pixels: int = 36,
    steps: int = 1500,
) -> NDArray:
    """Works on `pixels` across the body. The source takes the `contrast` as known.

    Without it, the residual within the range of S chooses. The rest of V is the same for every contrast, and
    would hide the differences.
    """
    check_plane(solver, "monotonicity")
    if data.ndim != 2:
        raise InputError("the method monotonicity is for the matrix V, and not for electrodes")
    if ("monotonicity", pixels) not in solver.cache:
        solver.cache["monotonicity", pixels] = _set_up(solver, pixels)
    membership, responses, basis = solver.cache["monotonicity", pixels]
    delta = noise * np.linalg.norm(data) * np.sqrt(2 / len(data))
    contrasts = CONTRASTS if contrast is None else np.array([contrast])
    most = np.minimum.outer(contrasts, bounds(data, responses, delta))
    eigenvalues = np.linalg.eigvalsh((data + data.T) / 2)
    high = most if eigenvalues.max() > 2 * delta else np.zeros_like(most)
    low = -most if eigenvalues.min() < -2 * delta else np.zeros_like(most)
    matrix, seen = responses @ basis, data.ravel() @ basis
    images = _projected_gradients(matrix, seen, low, high, steps)
    residuals = np.linalg.norm(images @ matrix - seen, axis=1)
    return membership @ images[np.argmax(residuals <= TOLERANCE * residuals.min())]


def _set_up(solver: Any, pixels: int) -> tuple[Any, NDArray, NDArray]:
    """The pixels, the linear data of each, and an orthonormal basis of their span, the strongest last."""
    membership, _ = pixels_over(solver, pixels)
    responses = membership.T @ solver.sensitivity.T
    values, vectors = np.linalg.eigh(responses.T @ responses)
    return membership, responses, vectors[:, values > TRUNCATION * values[-1]]


def bounds(data: NDArray, responses: NDArray, delta: float) -> NDArray:
    """β_P for each pixel."""
    values, vectors = np.linalg.eigh((data + data.T) / 2)
    root = vectors / np.sqrt(np.abs(values) + delta)
    return 1 / np.linalg.eigvalsh(root.T @ responses.reshape(-1, *data.shape) @ root)[:, -1]


def _projected_gradients(matrix: NDArray, data: NDArray, low: NDArray, high: NDArray, steps: int) -> NDArray:
    """FISTA, for each row of bounds at once. Single precision is ample, and twice as fast."""
    largest = np.linalg.norm(matrix, 2)
    matrix, data, low, high = (
        item.astype(np.float32) for item in (matrix / largest, data / largest, low, high)
    )
    transposed = np.ascontiguousarray(matrix.T)
    images = ahead = np.zeros_like(low)
    for step in range(steps):
        previous = images
        images = np.minimum(np.maximum(ahead - (ahead @ matrix - data) @ transposed, low), high)
        ahead = images + step / (step + 3) * (images - previous)
    return images.astype(float)
