"""The methods: each turns an observation and its α into κ, and knows how to find the objects in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.alpha import has_signal
from eitshape.inverse.iterative import conjugate_gradients, proximal_gradients
from eitshape.inverse.observation import Observation
from eitshape.shapes.bounded import bounded_solution
from eitshape.shapes.problem import Findings, Frames, Problem
from eitshape.shapes.refinement.search import refine
from eitshape.shapes.segmentation import LEVELS, find_shapes
from eitshape.shapes.shape import Shape, cell_values

BOUNDED_LEVELS = np.linspace(0.35, 0.65, 7)


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    frames: Frames
    alphas: Array
    automatic: bool  # whether the rule 'auto' chose them
    sign: int  # +1 if all objects are conductive, −1 if resistive, 0 if unknown
    findings: Findings
    progress: Callable[[str], None]

    @property
    def observation(self) -> Observation:
        return self.frames.observation


@dataclass(frozen=True, eq=False)
class Solution:
    """A row or an entry for each frame."""

    coefficients: Array
    alphas: Array
    misfits: Array
    iterations: Array
    shapes: Callable[[int], list[Shape]]
    duals: Array | None = None  # the coefficients in short, for `Tikhonov.expand`


# `Reconstructor.reconstruct` on a problem, for the parts that are handed it because they may not import it.
Solve = Callable[..., Solution]


def direct(task: Task) -> Solution:
    observation, alphas = task.observation, task.alphas
    solver = observation.solver
    residuals = observation.spectrum * (alphas[:, None] / (solver.eigenvalues + alphas[:, None]))
    duals = solver.duals(observation.spectrum, alphas)
    return replace(_segmented(task, solver.expand(duals), residuals, np.zeros(len(alphas), int)), duals=duals)


def bounded(task: Task) -> Solution:
    space, observation, start = task.problem.space, task.observation, direct(task)
    alphas = task.alphas * (observation.caution if task.automatic else 1)
    values, steps = np.zeros((len(alphas), len(space.mesh.cells))), np.zeros(len(alphas), int)
    flatten = task.problem.electrodes is None  # with electrodes an object is too blurred to overshoot
    for frame, alpha in enumerate(alphas):
        values[frame], steps[frame] = bounded_solution(
            observation, space, frame, alpha, start.shapes(frame), task.sign, flatten
        )
    coefficients = space.from_cell_values(values)
    residuals = observation.solver.predict(coefficients) - observation.data
    solution = replace(_segmented(task, coefficients, residuals, steps, BOUNDED_LEVELS), alphas=alphas)
    return replace(solution, shapes=lambda frame: solution.shapes(frame) if start.shapes(frame) else [])


def refined(task: Task) -> Solution:
    space, start = task.problem.space, direct(task)
    values, misfits = np.zeros((len(task.alphas), len(space.mesh.cells))), start.misfits.copy()
    steps, found = np.zeros(len(misfits), int), []
    for frame in range(len(misfits)):
        shapes = start.shapes(frame)
        if shapes:
            data = task.frames.nonlinear(frame)
            shapes, (first, misfits[frame]), steps[frame] = refine(
                shapes, data, task.problem.domain, task.sign, task.frames.doubtful, task.progress
            )
            task.findings.notes.append(
                f"Refining took the nonlinear misfit from {first:.2%} to {misfits[frame]:.2%}."
            )
            values[frame] = cell_values(shapes, space.mesh)
        found.append(shapes)
    return Solution(space.from_cell_values(values), task.alphas, misfits, steps, found.__getitem__)


def _iterated(iteration: Callable[..., tuple[Array, int]], task: Task) -> Solution:
    solver, data = task.observation.solver, task.observation.data
    coefficients, steps = map(np.array, zip(*(iteration(solver, *pair) for pair in zip(data, task.alphas))))
    return _segmented(task, coefficients, solver.predict(coefficients) - data, steps)


def _segmented(
    task: Task, coefficients: Array, residuals: Array, iterations: Array, levels: Array = LEVELS
) -> Solution:
    space, signal = task.problem.space, cache(partial(has_signal, task.observation))

    @cache
    def shapes(frame: int) -> list[Shape]:
        if not signal()[frame]:
            return []
        kappa = space.cell_means(coefficients[frame])
        found = find_shapes(kappa, task.problem, task.frames, frame, task.alphas[frame], levels)
        return [shape for shape in found if shape.kappa * task.sign >= 0]

    return Solution(coefficients, task.alphas, task.observation.misfit(residuals), iterations, shapes)


METHODS: dict[str, Callable[[Task], Solution]] = {
    "direct": direct,
    "bounded": bounded,
    "refined": refined,
    "iterative": partial(_iterated, conjugate_gradients),
    "unsquared": partial(_iterated, proximal_gradients),
}
