"""Levenberg-Marquardt steps on the outlines and the contrasts of a fixed set of objects."""

import numpy as np

from eitshape.arrays import Array
from eitshape.shapes.refinement.curves import Draft, tidied
from eitshape.shapes.refinement.state import MOST_KAPPA, State
from eitshape.shapes.shape import Shape

LONGEST_STEP = 0.1  # radii
USUAL_STEP, USUAL_KAPPA_STEP = 0.03, 0.3
SETTLED = 0.3  # a fall in cost that is not worth a forward solve


def settled(state: State, steps: int, goal: float = np.inf) -> State:
    """The cost never rises. Stops early once it no longer falls, or is plainly not going to reach `goal`."""
    damping = 1.0
    for taken in range(steps):
        if not state.shapes:
            break
        shapes, promised = _stepped(state, damping)
        if promised < SETTLED or state.cost - 3 * promised > goal and taken > 1:
            break
        trial = State(state.objective, shapes)
        gained = (state.cost - trial.cost) / promised
        damping *= 0.25 if gained > 0.5 else 1 if gained > 0.1 else 6
        state = trial if gained > 0 else state
    return state


def _stepped(state: State, damping: float) -> tuple[list[Shape], float]:
    """The objects after one step, and the fall in cost that it promises."""
    metric = USUAL_STEP**-2 + np.diag(state.prior_hessian) / 2  # short waves are damped more
    metric[state.starts] = USUAL_KAPPA_STEP**-2
    while True:
        step = _bounded_step(state, state.hessian + np.diag(damping * metric))
        parts = np.split(step, state.starts[1:])
        regions, reaches = zip(*(cover.moved(part[1:]) for cover, part in zip(state.covers, parts)))
        if not max(reaches) > LONGEST_STEP:
            break
        damping *= 3
    kappas = _allowed(state.kappas, state.kappas + step[state.starts]).tolist()
    promised = 2 * step @ state.descent - step @ state.hessian @ step
    return tidied(
        [Draft(region, kappa, shape.form) for region, kappa, shape in zip(regions, kappas, state.shapes)],
        state.objective.room,
    ), float(promised)


def _bounded_step(state: State, matrix: Array) -> Array:
    """A κ that would pass its bound is held there, and the rest is solved for again."""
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
