"""Which objects are there? Each change to the set is fitted, and kept only if the data need it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from eitshape.geometry.domain import Domain
from eitshape.shapes.problem import NonlinearData
from eitshape.shapes.refinement.curves import Draft, tidied
from eitshape.shapes.refinement.fit import settled
from eitshape.shapes.refinement.forms import price_of
from eitshape.shapes.refinement.proposals import LEAST_MASS, drafts_of, proposals, simpler_forms
from eitshape.shapes.refinement.state import Objective, State
from eitshape.shapes.shape import Shape

SOLVES = 110  # a count and not a time, so that the result is the same on every machine
PRICE = {False: 22.0, True: 90.0}  # the fall in cost that an object must bring; more if the model is poor
SIMPLIFYING_SOLVES = 55
FREE_PRICE = {True: 30.0, False: 12.0}  # of a free outline over a disk, with electrodes and without
DETAIL_FLOOR = {True: 0.03, False: 0.004}  # of the data; detail that explains less may be the model's error
DISPLACED_DETAIL = 9.0  # what a displacement of the electrodes adds to that, over itself
GOOD_FIT = 0.05  # the misfit of a laboratory tank
INERTIA, DISPLACED_INERTIA = (
    800.0,
    1500.0,
)  # the cost of a change, over the misfit beyond that, and a displacement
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
    first = State(objective, tidied(objects, objective.room))
    progress(f"{len(first.shapes)} objects, misfit {first.misfit:.2%}")
    state, tried = settled(first, 15), set[tuple[str, int, int]]()
    if data.reweighted is not None:
        objective.weigh(data.reweighted(state.explained))
        first, state = (State(objective, item.shapes) for item in (first, state))
        state = settled(min(first, state, key=lambda item: item.cost), 10)
    while objective.solves < SOLVES:
        progress(f"{len(state.shapes)} objects, misfit {state.misfit:.2%}")
        for kind, place, objects in proposals(state, sign):
            if (key := (kind, round(place.centroid.x / 0.15), round(place.centroid.y / 0.15))) not in tried:
                tried.add(key)
                state = _better(
                    state, State(objective, tidied(objects, objective.room)), PRICE[objective.data.poor_model]
                )
                break
        else:
            break
    state = _simplified(settled(state, 8), progress)
    state = min(state, first, key=lambda item: item.misfit)
    return Refinement(state, first.misfit)


def _simplified(state: State, progress: Callable[[str], None]) -> State:
    """Each outline takes the simplest form that the data allow."""
    objective = state.objective
    with_electrodes = objective.data.weighting is not None
    price = FREE_PRICE[with_electrodes]
    objective.floor = np.hypot(DETAIL_FLOOR[with_electrodes], DISPLACED_DETAIL * objective.data.displacement)
    state = State(objective, state.shapes)

    def charged(item: State) -> float:
        return item.cost + price * sum(price_of(shape.form) for shape in item.shapes)

    for free in list(state.shapes):
        for draft in simpler_forms(free):
            if state.objective.solves > SOLVES + SIMPLIFYING_SOLVES:
                return state
            place = int(
                np.argmin([shape.region.centroid.distance(free.region.centroid) for shape in state.shapes])
            )
            trial = State(state.objective, tidied([*drafts_of(state, place), draft], state.objective.room))
            trial = settled(trial, 6, trial.cost + charged(state) - charged(trial))
            if len(trial.shapes) == len(state.shapes) and charged(trial) < charged(state):
                state = trial
        progress(f"{len(state.shapes)} objects, misfit {state.misfit:.2%}")
    return settled(state, 4)


def _better(state: State, trial: State, price: float) -> State:
    def charged(item: State) -> float:
        masses = np.abs(item.kappas) * [shape.region.area for shape in item.shapes]
        return item.cost + price * len(masses) + 1e4 * np.sum(masses < LEAST_MASS * masses.max(initial=0))

    trial = settled(trial, 8, charged(state) - price * len(trial.shapes))
    # A model that leaves much unexplained cannot be trusted to overrule the linear image.
    inertia = (
        INERTIA * max(trial.misfit - GOOD_FIT, 0) + DISPLACED_INERTIA * state.objective.data.displacement
    )
    return settled(trial, 6) if charged(trial) + inertia < charged(state) else state
