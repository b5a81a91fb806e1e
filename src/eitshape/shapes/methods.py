"""The methods. Each turns frames and their α into κ and objects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.iterative import conjugate_gradients, proximal_gradients
from eitshape.shapes.bounded import bounded_solution
from eitshape.shapes.problem import Frames
from eitshape.shapes.refinement.outcome import refined_outcome
from eitshape.shapes.refinement.search import refine
from eitshape.shapes.settings import Settings
from eitshape.shapes.shape import cell_values
from eitshape.shapes.solution import Messages, Outcome, Solution


class DeferredOutcomes(Sequence[Outcome]):
    """Segments each image on first use, because that costs far more than the linear solve."""

    def __init__(self, frames: Frames, coefficients: Array, alphas: Array, settings: Settings) -> None:
        self._frames = frames
        self._images = frames.problem.space.cell_means(coefficients)
        self._alphas = alphas
        self._settings = settings
        self._found: dict[int, Outcome] = {}

    def __len__(self) -> int:
        return len(self._alphas)

    def __getitem__(self, row: Any) -> Any:
        if row not in self._found:
            image, alpha = self._images[row], self._alphas[row]
            self._found[row] = self._frames.outcome(row, image, alpha, self._settings, sharp=False)
        return self._found[row]


def direct(frames: Frames, alphas: Array, settings: Settings) -> Solution:
    """The paper's method: one linear solve of the Tikhonov problem."""
    observation = frames.observation
    solver = observation.solver
    duals = solver.duals(observation.spectrum, alphas)
    coefficients = solver.expand(duals)
    residuals = observation.spectrum * (alphas[:, None] / (solver.eigenvalues + alphas[:, None]))
    outcomes = DeferredOutcomes(frames, coefficients, alphas, settings)
    steps = np.zeros(len(alphas), int)
    linear = Solution(coefficients, alphas, observation.misfit(residuals), steps, outcomes, duals)
    return frames.sharpened(linear, settings) or linear


def bounded(frames: Frames, alphas: Array, settings: Settings) -> Solution:
    """The same functional under box constraints, which the objects of `direct` set."""
    space, observation = frames.problem.space, frames.observation
    start = direct(frames, alphas, settings)
    values = np.zeros((len(alphas), len(space.mesh.cells)))
    steps, outcomes = np.zeros(len(alphas), int), list(start.outcomes)
    for row, alpha in enumerate(alphas):
        if shapes := outcomes[row].shapes:
            values[row], steps[row] = bounded_solution(observation, space, row, alpha, shapes)
            found = frames.outcome(row, values[row], alpha, settings, sharp=True)
            outcomes[row] = _held_to(found, outcomes[row])
    coefficients = space.from_cell_values(values)
    misfits = observation.misfit(observation.solver.predict(coefficients) - observation.data)
    return Solution(coefficients, alphas, misfits, steps, outcomes)


def _held_to(found: Outcome, start: Outcome) -> Outcome:
    """The bounds come from the objects at the start, so they can sharpen these, but not count them anew."""
    return replace(found, reasons=start.reasons) if len(found.shapes) == len(start.shapes) else start


def refined(frames: Frames, alphas: Array, settings: Settings) -> Solution:
    """Shape optimisation with the nonlinear forward model, started from the objects of `direct`."""
    space, domain = frames.problem.space, frames.problem.domain
    start = direct(frames, alphas, settings)
    values = np.zeros((len(alphas), len(space.mesh.cells)))
    misfits, steps, outcomes = start.misfits.copy(), np.zeros(len(alphas), int), list(start.outcomes)
    messages = Messages()
    for row, outcome in enumerate(start.outcomes):
        if not outcome.shapes:
            continue
        fit = refine(outcome.shapes, frames.nonlinear(row), domain, settings.sign, settings.progress)
        misfits[row] = fit.state.misfit
        steps[row] = fit.state.objective.solves
        outcomes[row] = refined_outcome(fit, outcome, frames.doubts(row))
        values[row] = cell_values(outcomes[row].shapes, space.mesh)
        messages.notes.append(
            f"Refining took the nonlinear misfit from {fit.first_misfit:.2%} to {misfits[row]:.2%}."
        )
    return Solution(space.from_cell_values(values), alphas, misfits, steps, outcomes, messages=messages)


def iterated(
    iteration: Callable[..., tuple[Array, int]], frames: Frames, alphas: Array, settings: Settings
) -> Solution:
    """The baseline of the paper's Example 2."""
    solver, data = frames.observation.solver, frames.observation.data
    runs = [iteration(solver, row, alpha) for row, alpha in zip(data, alphas)]
    coefficients, steps = map(np.array, zip(*runs))
    misfits = frames.observation.misfit(solver.predict(coefficients) - data)
    return Solution(
        coefficients, alphas, misfits, steps, DeferredOutcomes(frames, coefficients, alphas, settings)
    )


METHODS: dict[str, Callable[[Frames, Array, Settings], Solution]] = {
    "direct": direct,
    "cayley": direct,
    "bounded": bounded,
    "refined": refined,
    "iterative": partial(iterated, conjugate_gradients),
    "unsquared": partial(iterated, proximal_gradients),
}
# These get the Cayley transform of the data, and an α that is chosen for it.
ON_TRANSFORM = ("cayley", "bounded", "refined")
