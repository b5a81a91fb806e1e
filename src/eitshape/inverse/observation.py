"""Data in the solver's coordinates, with what is known about their errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.tikhonov import Tikhonov


@dataclass(frozen=True, eq=False)
class Observation:
    """Frames that share one solver. A row of `data` is a frame's projection on the range of A."""

    solver: Tikhonov
    data: Array
    norms: Array  # of the whole frames
    entries: int  # in a whole frame
    antisymmetric: Array | None = None  # the antisymmetric part of V, laid out like `data`: a sample of noise
    alpha_floor: Array | float = 0.0  # over the largest eigenvalue; from the linearisation error
    alpha_factor: float = 1.0  # multiplies the maximum-likelihood α
    has_signal: Array | bool = False  # whether a frame is known to be more than noise
    noise_bound: Array | float = np.inf  # an upper bound on the variance of each datum
    noise: float | None = None  # the standard deviation of each datum, if it is known
    # The rules for α are stated for trigonometric currents. For others, these are the factors of `Currents`.
    inner_gain: float = 1.0
    inner_share: float = 1.0
    holds_nonlinear_part: bool = False  # whether `data` also has what lies outside the range

    @cached_property
    def spectrum(self) -> Array:
        return self.solver.spectrum(self.data)

    def misfit(self, residual: Array) -> Array:
        """The relative residual ‖S(κ) − V‖ / ‖V‖, from its part within the range."""
        inside = (residual**2).sum(axis=1)
        outside = np.maximum(self.norms**2 - (self.data**2).sum(axis=1), 0)
        return np.sqrt(inside + outside) / np.where(self.norms > 0, self.norms, 1)
