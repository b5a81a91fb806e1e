"""Which objects are there? Each change to the set is fitted, and kept only if the data need it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from eitshape.geometry.domain import Domain
from eitshape.geometry.phantom import conductivity_of
from eitshape.shapes.problem import NonlinearData
from eitshape.shapes.refinement.curves import tidied
from eitshape.shapes.refinement.fit import settled
from eitshape.shapes.refinement.proposals import LEAST_MASS, proposals
from eitshape.shapes.refinement.state import Objective, State
from eitshape.shapes.shape import Shape

SOLVES = 110  # a count and not a time, so that the result is the same on every machine
PRICE = {False: 22.0, True: 90.0}  # the fall in cost that an object must bring; more if the model is poor
START = 1.7  # the largest |κ| to begin with


@dataclass(frozen=True, eq=False)
class Refinement:
    shapes: list[Shape]
    first_misfit: float
    misfit: float
    noise: float  # the misfit that the known errors of the data would give by themselves
    solves: int


def refine(
    start: Sequence[Shape],
    data: NonlinearData,
    domain: Domain,
    sign: int,
    progress: Callable[[str], None],
) -> Refinement:
    objective = Objective(data, domain)
    objects = [(shape.region, float(np.clip(shape.kappa, -START, START))) for shape in start]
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
    state = min(settled(state, 8), first, key=lambda item: item.misfit)
    conductivities = conductivity_of(state.kappas).tolist()
    shapes = [Shape(shape.region, shape.kappa, value) for shape, value in zip(state.shapes, conductivities)]
    return Refinement(
        shapes, first.misfit, state.misfit, objective.data.noise / objective.norm, objective.solves
    )


def _better(state: State, trial: State, price: float) -> State:
    def charged(item: State) -> float:
        masses = np.abs(item.kappas) * [shape.region.area for shape in item.shapes]
        return item.cost + price * len(masses) + 1e4 * np.sum(masses < LEAST_MASS * masses.max(initial=0))

    trial = settled(trial, 8, charged(state) - price * len(trial.shapes))
    return settled(trial, 6) if charged(trial) < charged(state) else state
