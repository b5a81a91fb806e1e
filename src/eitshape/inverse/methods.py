"""The methods: each turns an observation and its α into κ, and knows how to find the objects in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.alpha import has_signal
from eitshape.inverse.iterative import conjugate_gradients, proximal_gradients
from eitshape.inverse.problem import Observation, Problem
from eitshape.inverse.segmentation import find_shapes
from eitshape.inverse.shapes import Shape


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    observation: Observation
    alphas: Array
    sign: int  # +1 if all objects are conductive, −1 if resistive, 0 if unknown
    progress: Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Solution:
    """A row or an entry for each frame."""

    coefficients: Array
    alphas: Array
    misfits: Array
    iterations: Array
    shapes: Callable[[int], list[Shape]]
    duals: Array | None = None  # the coefficients in short, for `Tikhonov.expand`


def direct(task: Task) -> Solution:
    observation, alphas = task.observation, task.alphas
    solver = observation.solver
    residuals = observation.spectrum * (alphas[:, None] / (solver.eigenvalues + alphas[:, None]))
    duals = solver.duals(observation.spectrum, alphas)
    return replace(_segmented(task, solver.expand(duals), residuals, np.zeros(len(alphas), int)), duals=duals)


def _iterated(iteration: Callable[..., tuple[Array, int]], task: Task) -> Solution:
    solver, data = task.observation.solver, task.observation.data
    coefficients, steps = map(np.array, zip(*(iteration(solver, *pair) for pair in zip(data, task.alphas))))
    return _segmented(task, coefficients, solver.predict(coefficients) - data, steps)


def _segmented(task: Task, coefficients: Array, residuals: Array, iterations: Array) -> Solution:
    space, signal = task.problem.space, cache(partial(has_signal, task.observation))

    @cache
    def shapes(frame: int) -> list[Shape]:
        if not signal()[frame]:
            return []
        kappa = space.cell_means(coefficients[frame])
        found = find_shapes(kappa, space, task.problem.raster, task.observation, frame, task.alphas[frame])
        return [shape for shape in found if shape.kappa * task.sign >= 0]

    return Solution(coefficients, task.alphas, task.observation.misfit(residuals), iterations, shapes)


METHODS: dict[str, Callable[[Task], Solution]] = {
    "direct": direct,
    "iterative": partial(_iterated, conjugate_gradients),
    "unsquared": partial(_iterated, proximal_gradients),
}
