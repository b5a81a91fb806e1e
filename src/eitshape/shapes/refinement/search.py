"""Greedy model selection: each change of topology is fitted, and kept if the penalised cost falls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from eitshape.geometry.domain import Domain
from eitshape.shapes.refinement.curves import Draft, admissible
from eitshape.shapes.refinement.data import NonlinearData
from eitshape.shapes.refinement.fit import levenberg_marquardt
from eitshape.shapes.refinement.proposals import LEAST_INTEGRAL, drafts_of, proposals, simpler_forms
from eitshape.shapes.refinement.state import Objective, State
from eitshape.shapes.refinement.templates import price_of
from eitshape.shapes.shape import Shape

SOLVES = 110  # a count and not a time, so that the result is the same on every machine
GOOD_FIT = 0.05  # the misfit of a careful measurement
POOR_FIT_PRICE = 800.0  # of a change to the set of objects, over the misfit beyond that
START = 1.7  # the largest |κ| to begin with


@dataclass(frozen=True, eq=False)
class Refinement:
    state: State
    first_misfit: float


def refine(
    start: Sequence[Shape],
    data: NonlinearData,
    domain: Domain,
    sign: int,
    progress: Callable[[str], None],
) -> Refinement:
    objective = Objective(data, domain)
    objects = [Draft(shape.region, float(np.clip(shape.kappa, -START, START))) for shape in start]
    first = State(objective, admissible(objects, objective.room))
    progress(f"{len(first.shapes)} objects, misfit {first.misfit:.2%}")
    state, tried = levenberg_marquardt(first, 15), set[tuple[str, int, int]]()
    if (reweighted := data.reweighted(state.explained)) is not None:
        objective.weigh(reweighted)
        first, state = (State(objective, item.shapes) for item in (first, state))
        state = levenberg_marquardt(min(first, state, key=lambda item: item.cost), 10)
    while objective.solves < SOLVES and np.isfinite(objective.data.model_error.change_price):
        progress(f"{len(state.shapes)} objects, misfit {state.misfit:.2%}")
        for kind, place, objects in proposals(state, sign):
            if (key := (kind, round(place.centroid.x / 0.15), round(place.centroid.y / 0.15))) not in tried:
                tried.add(key)
                state = _better(state, State(objective, admissible(objects, objective.room)))
                break
        else:
            break
    state = _simplified(levenberg_marquardt(state, 8), progress)
    state = min(state, first, key=lambda item: item.misfit)
    return Refinement(state, first.misfit)


def _simplified(state: State, progress: Callable[[str], None]) -> State:
    """Each outline takes the simplest form that the data allow."""
    objective = state.objective
    price = objective.data.model_error.outline_price
    objective.floor = objective.data.model_error.detail_misfit
    state = State(objective, state.shapes)

    most_solves = SOLVES + SOLVES // 2

    def charged(item: State) -> float:
        return item.cost + price * sum(price_of(shape.form) for shape in item.shapes)

    for free in list(state.shapes):
        for draft in simpler_forms(free):
            if state.objective.solves > most_solves:
                return state
            place = int(
                np.argmin([shape.region.centroid.distance(free.region.centroid) for shape in state.shapes])
            )
            trial = State(
                state.objective, admissible([*drafts_of(state, place), draft], state.objective.room)
            )
            trial = levenberg_marquardt(trial, 6, trial.cost + charged(state) - charged(trial))
            if len(trial.shapes) == len(state.shapes) and charged(trial) < charged(state):
                state = trial
        progress(f"{len(state.shapes)} objects, misfit {state.misfit:.2%}")
    return levenberg_marquardt(state, 4)


def _better(state: State, trial: State) -> State:
    model_error = state.objective.data.model_error
    price = model_error.object_price

    def charged(item: State) -> float:
        integrals = np.abs(item.kappas) * [shape.region.area for shape in item.shapes]
        return (
            item.cost
            + price * len(integrals)
            + 1e4 * np.sum(integrals < LEAST_INTEGRAL * integrals.max(initial=0))
        )

    trial = levenberg_marquardt(trial, 8, charged(state) - price * len(trial.shapes))
    # A model that leaves much unexplained cannot be trusted to overrule the linear image.
    inertia = POOR_FIT_PRICE * max(trial.misfit - GOOD_FIT, 0) + model_error.change_price
    return levenberg_marquardt(trial, 6) if charged(trial) + inertia < charged(state) else state
