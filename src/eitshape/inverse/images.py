"""From observed frames to images κ. `tikhonov_images` is the paper's solve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.iterative import Iteration
from eitshape.inverse.observation import Observation
from eitshape.inverse.sensitivity import Sensitivity


@dataclass(frozen=True, eq=False)
class Images:
    """Each array has a row or an entry for each frame.

    `values` are the coefficients μ of κ in its finite element space. If there are `representers` AP⁻¹, they
    are instead the far shorter duals y of a linear solve, and μ = P⁻¹Aᵀy.
    """

    values: Array
    alphas: Array
    misfits: Array
    iterations: Array
    representers: Sensitivity | None = None
    sharp: bool = False  # whether they have edges, which a linear solve does not leave
    backgrounds: Array | None = None  # the fitted conductivities to which κ is relative, without a reference

    def __len__(self) -> int:
        return len(self.values)

    @classmethod
    def blank(cls, count: int, size: int) -> "Images":
        """κ = 0, with `size` coefficients, for frames that cannot be used."""
        return cls(np.zeros((count, size)), np.ones(count), np.ones(count), np.zeros(count, int))

    @classmethod
    def joined(cls, parts: Sequence["Images"]) -> "Images":
        """The frames of all parts, one after another."""
        if len(parts) == 1:
            return parts[0]
        names = "coefficients", "alphas", "misfits", "iterations"
        values, alphas, misfits, iterations = (
            np.concatenate([getattr(part, name) for part in parts]) for name in names
        )
        backgrounds = None
        if any(part.backgrounds is not None for part in parts):
            known = (
                np.full(len(part), np.nan) if part.backgrounds is None else part.backgrounds for part in parts
            )
            backgrounds = np.concatenate(list(known))
        return cls(values, alphas, misfits, iterations, backgrounds=backgrounds)

    @cached_property
    def coefficients(self) -> Array:
        return self.values if self.representers is None else self.representers.adjoint(self.values)

    def new_coefficients(self) -> Array:
        """The coefficients in an array that the caller may change."""
        if self.representers is None or "coefficients" in vars(self):
            return self.coefficients.copy()
        return self.representers.adjoint(self.values)


def tikhonov_images(observation: Observation, alphas: Array) -> Images:
    """Solves (AᵀA + αP)μ = Aᵀd for each frame d and its α."""
    solver = observation.solver
    duals = solver.duals(observation.spectrum, alphas)
    residuals = observation.spectrum * (alphas[:, None] / (solver.eigenvalues + alphas[:, None]))
    steps = np.zeros(len(alphas), int)
    return Images(duals, alphas, observation.misfit(residuals), steps, solver.representers)


def iterated_images(iteration: Iteration, observation: Observation, alphas: Array) -> Images:
    """Runs an iteration of `inverse.iterative` on each frame. This is the baseline of Example 2."""
    runs = [iteration(observation.solver, frame, alpha) for frame, alpha in zip(observation.data, alphas)]
    coefficients, steps = map(np.array, zip(*runs))
    return images_of(coefficients, observation, alphas, steps)


def images_of(
    coefficients: Array, observation: Observation, alphas: Array, steps: Array | int = 0, sharp: bool = False
) -> Images:
    """Takes the coefficients from any method, and works out how well they fit the data."""
    misfits = observation.misfit(observation.solver.predict(coefficients) - observation.data)
    return Images(coefficients, alphas, misfits, np.full(len(alphas), steps), sharp=sharp)
