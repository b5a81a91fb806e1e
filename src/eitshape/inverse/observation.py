"""Data in the solver's coordinates, with what is known about their errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.tikhonov import Tikhonov


@dataclass(frozen=True, eq=False)
class Observation:
    """Frames that share one solver. `data` holds their parts in the range of its matrix, a row each."""

    solver: Tikhonov
    data: Array
    norms: Array  # of the whole frames
    entries: int  # in a whole frame
    twin: Array | None = None  # like `data`, but holding noise alone
    # Over the largest eigenvalue. Below it, errors of the model outweigh the signal.
    least_alpha: Array | float = 0.0
    caution: float = 1.0  # times the most likely α
    sure: Array | bool = False  # whether it is already known that there is a signal
    most_noise: Array | float = np.inf  # a bound on the variance of each datum
    noise: float | None = None  # the standard deviation of each datum, if it is known

    @cached_property
    def spectrum(self) -> Array:
        return self.solver.spectrum(self.data)

    def misfit(self, residual: Array) -> Array:
        """‖S(κ) − V‖ / ‖V‖ from the residual within the range."""
        inside = (residual**2).sum(axis=1)
        outside = np.maximum(self.norms**2 - (self.data**2).sum(axis=1), 0)
        return np.sqrt(inside + outside) / np.where(self.norms > 0, self.norms, 1)
