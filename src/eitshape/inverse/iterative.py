"""The baseline of the paper's Example 2, in both readings of its penalty.

Both iterations get the reduced sensitivity and work in the inner product of P, so that the number of steps
does not grow as the mesh is refined.
"""

from collections.abc import Callable

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.tikhonov import Tikhonov

TOLERANCE = 1e-6  # bounds the relative error of κ in the norm of P
MAX_STEPS = 20_000

Iteration = Callable[[Tikhonov, Array, float], tuple[Array, int]]  # from a frame and α to κ and the steps


def conjugate_gradients(solver: Tikhonov, data: Array, alpha: float) -> tuple[Array, int]:
    """argmin ‖Aμ − d‖² + α‖μ‖², by conjugate gradients preconditioned with P; and the number of steps."""
    norm = _penalty_norm(solver)
    gradient = solver.back_project(data[None])[0]
    coefficients, direction, size = np.zeros_like(gradient), gradient.copy(), norm(gradient)
    for step in range(MAX_STEPS):
        if size <= TOLERANCE * alpha * norm(coefficients):
            return coefficients, step
        image = solver.predict(direction[None])
        length = size**2 / (np.sum(image**2) + alpha * norm(direction) ** 2)
        coefficients += length * direction
        gradient -= length * (solver.back_project(image)[0] + alpha * direction)
        size, previous = norm(gradient), size
        direction = gradient + (size / previous) ** 2 * direction
    return coefficients, MAX_STEPS


def proximal_gradients(solver: Tikhonov, data: Array, alpha: float) -> tuple[Array, int]:
    """argmin ‖Aμ − d‖² + α‖μ‖, by FISTA with adaptive restarts; and the number of steps."""
    norm = _penalty_norm(solver)
    length = 1 / solver.eigenvalues[-1]
    coefficients = ahead = np.zeros(solver.penalty.shape[0])
    momentum = 1.0
    for step in range(1, MAX_STEPS + 1):
        moved = ahead + length * solver.back_project(data - solver.predict(ahead[None]))[0]
        size = norm(moved) - length * alpha / 2
        if size <= 0 and not ahead.any():
            return ahead, step
        moved *= max(size, 0) / max(norm(moved), 1e-300)
        # Near its minimiser the functional is Tikhonov's with α / (2‖μ‖), which gives the same error bound.
        if norm(moved - ahead) <= TOLERANCE * length * alpha / 2:
            return moved, step
        if (ahead - moved) @ (solver.penalty @ (moved - coefficients)) > 0:
            momentum = 1.0
        momentum, previous = (1 + np.sqrt(1 + 4 * momentum**2)) / 2, momentum
        ahead, coefficients = moved + (previous - 1) / momentum * (moved - coefficients), moved
    return coefficients, MAX_STEPS


def _penalty_norm(solver: Tikhonov) -> Callable[[Array], float]:
    return lambda coefficients: float(np.sqrt(coefficients @ (solver.penalty @ coefficients)))
