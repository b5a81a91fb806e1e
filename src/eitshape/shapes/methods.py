"""The methods: each turns an observation and its α into κ, and knows how to find the objects in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.iterative import conjugate_gradients, proximal_gradients
from eitshape.inverse.observation import Observation
from eitshape.shapes.bounded import bounded_solution
from eitshape.shapes.objects import Finder
from eitshape.shapes.problem import Findings, Frames, Problem
from eitshape.shapes.refinement.outcome import refined_outcome
from eitshape.shapes.refinement.search import refine
from eitshape.shapes.segmentation import LEVELS
from eitshape.shapes.shape import Shape, cell_values
from eitshape.shapes.verdict import Outcome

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

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.problem, self.frames, self.alphas, self.sign, self.automatic)


@dataclass(frozen=True, eq=False)
class Solution:
    """A row or an entry for each frame."""

    coefficients: Array
    alphas: Array
    misfits: Array
    iterations: Array
    outcome: Callable[[int], Outcome]
    duals: Array | None = None  # the coefficients in short, for `Tikhonov.expand`
    usable: Array | bool = True

    def shapes(self, frame: int) -> Sequence[Shape]:
        return self.outcome(frame).shapes

    def settled(self) -> "Solution":
        """With the objects of every frame found, and no tie to the solver. It can be pickled."""
        outcomes = map(self.outcome, range(len(self.alphas)))
        plain = [replace(outcome, errors=list(outcome.errors()).copy) for outcome in outcomes]
        return replace(self, outcome=plain.__getitem__, duals=None)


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
    alphas = task.alphas
    values, steps = np.zeros((len(alphas), len(space.mesh.cells))), np.zeros(len(alphas), int)
    for frame, alpha in enumerate(alphas):
        values[frame], steps[frame] = bounded_solution(observation, space, frame, alpha, start.shapes(frame))
    coefficients = space.from_cell_values(values)
    residuals = observation.solver.predict(coefficients) - observation.data
    solution = _segmented(task, coefficients, residuals, steps, BOUNDED_LEVELS, linear=False)
    return replace(
        solution, outcome=lambda frame: (solution if start.shapes(frame) else start).outcome(frame)
    )


def refined(task: Task) -> Solution:
    space, start = task.problem.space, direct(task)
    values, misfits = np.zeros((len(task.alphas), len(space.mesh.cells))), start.misfits.copy()
    steps, outcomes = np.zeros(len(misfits), int), []
    for frame in range(len(misfits)):
        outcome = start.outcome(frame)
        if outcome.shapes:
            refinement = refine(
                outcome.shapes,
                task.frames.nonlinear(frame),
                task.problem.domain,
                task.sign,
                task.progress,
            )
            misfits[frame], steps[frame] = refinement.state.misfit, refinement.state.objective.solves
            task.findings.notes.append(
                f"Refining took the nonlinear misfit from {refinement.first_misfit:.2%} "
                f"to {misfits[frame]:.2%}."
            )
            outcome = refined_outcome(refinement, outcome, task.frames.doubts(frame))
            values[frame] = cell_values(outcome.shapes, space.mesh)
        outcomes.append(outcome)
    return Solution(space.from_cell_values(values), task.alphas, misfits, steps, outcomes.__getitem__)


def _iterated(iteration: Callable[..., tuple[Array, int]], task: Task) -> Solution:
    solver, data = task.observation.solver, task.observation.data
    coefficients, steps = map(np.array, zip(*(iteration(solver, *pair) for pair in zip(data, task.alphas))))
    return _segmented(task, coefficients, solver.predict(coefficients) - data, steps)


def _segmented(
    task: Task,
    coefficients: Array,
    residuals: Array,
    iterations: Array,
    levels: Array = LEVELS,
    linear: bool = True,
) -> Solution:
    # The balls sharpen the linear solve, unless the user has chosen its α.
    sharpen = linear and task.automatic and task.frames.patches is not None

    @cache
    def outcome(frame: int) -> Outcome:
        kappa = None if sharpen else task.problem.space.cell_means(coefficients[frame])
        return task.finder.outcome(frame, kappa, levels)

    return Solution(coefficients, task.alphas, task.observation.misfit(residuals), iterations, outcome)


METHODS: dict[str, Callable[[Task], Solution]] = {
    "direct": direct,
    "bounded": bounded,
    "refined": refined,
    "iterative": partial(_iterated, conjugate_gradients),
    "unsquared": partial(_iterated, proximal_gradients),
}
