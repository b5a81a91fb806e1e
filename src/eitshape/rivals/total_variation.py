"""Gauss-Newton steps under total variation, with the full forward model, by lagged diffusivity.

For x = log(σ/σ₀) on pixels, and the deviation s of each value's noise, it minimises

    ‖V(x) − V‖² / (2s²) + weight · ∫ |∇x|.

Borsic, Graham, Adler and Lionheart, IEEE Trans. Med. Imaging 29, 2010, use a primal-dual method for it.
"""

from typing import Any

import numpy as np
import scipy  # its parts load on first use
from numpy.typing import NDArray

from eitshape.rivals.pixels import check_plane, distinct_values, pixels_over

LEAST_NOISE = 0.005  # relative; pixels and linear elements miss V by as much
SMOOTHING = 0.01  # |t| is taken as √(t² + this²), for the jump t between two pixels
CONTINUATION = 0.005  # of the mean squared residual, which stands for the noise while it is larger
REWEIGHTINGS = 4  # for each Jacobian
HALVINGS = 4  # of a step that does not lower the cost


def total_variation(
    data: NDArray, solver: Any, noise: float, weight: float = 10.0, pixels: int = 32, steps: int = 8
) -> NDArray:
    """Works on `pixels` across the body, whose width counts as 2."""
    check_plane(solver, "total_variation")
    if ("total_variation", pixels) not in solver.cache:
        # A missing pixel would be taken for the outside, and a jump across it would cost nothing.
        membership, places = pixels_over(solver, pixels, fill_body=True)
        solver.cache["total_variation", pixels] = membership, _differences(places)
    membership, (along_x, along_y) = solver.cache["total_variation", pixels]
    deviation = max(noise, LEAST_NOISE) * np.linalg.norm(data) / np.sqrt(data.size)
    whiten, background = distinct_values(data) / deviation, solver.background

    def slopes(logs: NDArray) -> NDArray:
        return np.sqrt((along_x @ logs) ** 2 + (along_y @ logs) ** 2 + SMOOTHING**2)

    def residual_of(logs: NDArray) -> NDArray:
        return whiten @ (data - solver.forward(background * np.exp(membership @ logs))).ravel()

    def cost(logs: NDArray, residual: NDArray, price: float) -> float:
        return float(residual @ residual / 2 + price * slopes(logs).sum())

    logs = np.zeros(membership.shape[1])
    residual = residual_of(logs)
    for _ in range(steps):
        # Far from the solution the error of linearising is the larger noise, and would be fitted.
        price = weight * 2 / pixels * max(1.0, CONTINUATION * float(np.mean(residual**2)))
        jacobian = whiten @ (membership.T @ solver.jacobian(background * np.exp(membership @ logs)).T).T
        normal, pull, aim = jacobian.T @ jacobian, (residual + jacobian @ logs) @ jacobian, logs
        for _ in range(REWEIGHTINGS):
            diffusivity = scipy.sparse.diags_array(price / slopes(aim))
            penalty = along_x.T @ diffusivity @ along_x + along_y.T @ diffusivity @ along_y
            aim = scipy.linalg.cho_solve(scipy.linalg.cho_factor(normal + penalty, check_finite=False), pull)
        for halving in range(HALVINGS):
            trial = logs + (aim - logs) / 2**halving
            left = residual_of(trial)
            if cost(trial, left, price) < cost(logs, residual, price):
                logs, residual = trial, left
                break
        else:
            break
    return 2 * np.tanh(membership @ logs / 2)  # κ = 2(σ − σ₀)/(σ + σ₀)


def _differences(places: NDArray) -> list[Any]:
    """Forward differences along each axis. They are zero where the next pixel is outside the body."""
    numbers, own = np.full(places.max(axis=0) + 2, -1), np.arange(len(places))
    numbers[tuple(places.T)] = own
    identity = scipy.sparse.eye_array(len(places), format="csr")
    following = (numbers[tuple((places + step).T)] for step in np.eye(2, dtype=int))
    return [identity[np.where(ahead < 0, own, ahead)] - identity for ahead in following]
