"""Monotonicity-based regularisation: Harrach and Minh, Inverse Problems 32, 2016.

With the linear data S_P of each pixel P, it minimises ‖Σ a_P S_P − V‖ for 0 ≤ a_P ≤ min(contrast, β_P).
β_P is the largest β for which |V| + δI − βS_P is positive semidefinite. The theory wants objects of one
kind. If V has eigenvalues of both signs beyond the noise, the same bound holds −a_P too.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from eitshape.errors import InputError

CONTRASTS = 2.0 ** np.arange(-4, 2.1, 0.25)  # that are tried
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
    """On `pixels` across the body. The paper takes the `contrast` as known; without it, the data choose."""
    if solver.centers.shape[1] != 2:
        raise InputError("the method monotonicity is for plane domains, not for the ball")
    side = np.ptp(solver.points, axis=0).max() / pixels
    owners = np.unique(np.floor(solver.centers / side) @ [1, 1j], return_inverse=True)[1]
    membership = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    responses = np.array([membership @ row for row in solver.sensitivity]).T
    delta = noise * np.linalg.norm(data) * np.sqrt(2 / len(data))
    contrasts = CONTRASTS if contrast is None else np.array([contrast])
    most = np.minimum.outer(contrasts, bounds(data, responses, delta))
    eigenvalues = np.linalg.eigvalsh((data + data.T) / 2)
    high = most * (eigenvalues.max() > 2 * delta)
    low = -most * (eigenvalues.min() < -2 * delta)
    images = _projected_gradients(responses, data.ravel(), low, high, steps)
    residuals = np.linalg.norm(images @ responses - data.ravel(), axis=1)
    return images[np.argmax(residuals <= TOLERANCE * residuals.min())][owners]


def bounds(data: NDArray, responses: NDArray, delta: float) -> NDArray:
    """β_P for each pixel."""
    values, vectors = np.linalg.eigh((data + data.T) / 2)
    root = vectors / np.sqrt(np.abs(values) + delta)
    return 1 / np.linalg.eigvalsh(root.T @ responses.reshape(-1, *data.shape) @ root)[:, -1]


def _projected_gradients(
    responses: NDArray, data: NDArray, low: NDArray, high: NDArray, steps: int
) -> NDArray:
    """FISTA, for each row of bounds at once."""
    values, vectors = np.linalg.eigh(responses @ responses.T)
    kept = values > TRUNCATION * values[-1]
    root, pull = vectors[:, kept] * np.sqrt(values[kept] / values[-1]), responses @ data / values[-1]
    images = ahead = np.zeros(low.shape)
    for step in range(steps):
        images, previous = np.clip(ahead + pull - ahead @ root @ root.T, low, high), images
        ahead = images + step / (step + 3) * (images - previous)
    return images
