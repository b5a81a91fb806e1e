"""Levenberg-Marquardt steps on the outlines and the contrasts of a fixed set of objects."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.refinement.curves import Draft, admissible
from eitshape.shapes.refinement.state import MOST_KAPPA, State
from eitshape.shapes.shape import Shape

LONGEST_STEP = 0.1  # radii
USUAL_STEP, USUAL_KAPPA_STEP = 0.03, 0.3
COST_TOLERANCE = 0.3  # a fall in cost that is not worth a forward solve


def levenberg_marquardt(state: State, steps: int, goal: float = np.inf) -> State:
    """At most `steps` steps, none of which raises the cost.

    It stops when the predicted fall is small, or too small to bring the cost below `goal`.
    """
    damping = 1.0
    for taken in range(steps):
        if not state.shapes:
            break
        shapes, predicted_fall = _stepped(state, damping)
        if predicted_fall < COST_TOLERANCE or state.cost - 3 * predicted_fall > goal and taken > 1:
            break
        trial = State(state.objective, shapes)
        gain_ratio = (state.cost - trial.cost) / predicted_fall
        damping *= 0.25 if gain_ratio > 0.5 else 1 if gain_ratio > 0.1 else 6
        state = trial if gain_ratio > 0 else state
    return state


def _stepped(state: State, damping: float) -> tuple[list[Shape], float]:
    """The objects after one damped Gauss-Newton step, and the fall in cost that it predicts."""
    metric = USUAL_STEP**-2 + np.diag(state.prior_hessian) / 2  # short waves are damped more
    metric[state.starts] = USUAL_KAPPA_STEP**-2
    while True:
        step = _bounded_step(state, state.hessian + np.diag(damping * metric))
        parts = np.split(step, state.starts[1:])
        regions, reaches = zip(
            *(indicator.moved(part[1:]) for indicator, part in zip(state.indicators, parts))
        )
        if not max(reaches) > LONGEST_STEP:
            break
        damping *= 3
    kappas = _allowed(state.kappas, state.kappas + step[state.starts]).tolist()
    predicted_fall = 2 * step @ state.descent - step @ state.hessian @ step
    return admissible(
        [Draft(region, kappa, shape.form) for region, kappa, shape in zip(regions, kappas, state.shapes)],
        state.objective.room,
    ), float(predicted_fall)


def _bounded_step(state: State, matrix: Array) -> Array:
    """An active-set step: a κ that would pass its bound is fixed there, and the rest solved for again."""
    step, free = np.linalg.solve(matrix, state.descent), np.ones(len(matrix), dtype=bool)
    for _ in state.shapes:
        wanted = state.kappas + step[state.starts]
        allowed = _allowed(state.kappas, wanted)
        passing = np.abs(allowed - wanted) > 1e-9
        if not passing.any():
            break
        free[state.starts[passing]], step[state.starts] = False, allowed - state.kappas
        rest = state.descent[free] - matrix[np.ix_(free, ~free)] @ step[~free]
        step[free] = np.linalg.solve(matrix[np.ix_(free, free)], rest)
    return step


def _allowed(kappas: Array, wanted: Array) -> Array:
    """An object keeps its kind."""
    return np.sign(kappas) * np.clip(np.sign(kappas) * wanted, 0.4 * np.abs(kappas), MOST_KAPPA)
