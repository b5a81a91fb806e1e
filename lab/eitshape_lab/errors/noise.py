"""The noise of each value: a relative part, a floor, and a factor for outliers."""

from dataclasses import dataclass, replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.electrodes.setup import Setup

FLOORS = (0.25, 1.0, 4.0, 16.0, 64.0)  # the value, over the median, at which both parts are equal
CHANGE_OF_FLOOR = 4.0  # the fall in −2 log likelihood for which another floor is worth a new fit
NOISY = 2.5  # times the usual leave-one-out residual, for all values of a pattern
OUTLIER = 5.0  # times the usual leave-one-out residual, for one value
UNCHECKED = 0.9  # the leverage from which no other values check one, as its reciprocal would
UNCHECKED_LEVEL = 1.0  # the usual standardised residual of such a value, at least
MEDIAN_DEVIATION = 0.6745  # of a standard normal variable


@dataclass(frozen=True)
class NoiseShape:
    """Its factors are powers of 2, so that the frames of a series share a few shapes."""

    doublings: bytes  # for each value, or LEFT_OUT
    floor: float = 1.0

    @classmethod
    def plain(cls, used: Array) -> "NoiseShape":
        return cls(np.zeros(used.size, np.uint8).tobytes()).without(~used)

    @property
    def factors(self) -> Array:
        doublings = np.frombuffer(self.doublings, np.uint8)
        return np.where(doublings == LEFT_OUT, np.inf, 2.0**doublings)

    def sizes(self, magnitudes: Array) -> Array:
        """For magnitudes in units of their median."""
        return np.hypot(magnitudes.ravel(), self.floor) * self.factors

    def without(self, values: Array) -> "NoiseShape":
        doublings = np.where(values.ravel(), LEFT_OUT, np.frombuffer(self.doublings, np.uint8))
        return replace(self, doublings=doublings.astype(np.uint8).tobytes())

    def revised(
        self, setup: Setup, magnitudes: Array, loo_residuals: Array, shares: Array, leverages: Array
    ) -> "NoiseShape":
        """The shape that `Posterior.loo_residuals` ask for. The magnitudes are a grid.

        A value's leverage is the share of it that objects could explain without changing any other.
        """
        used = np.isfinite(self.factors)
        floor = self._likeliest_floor(magnitudes.ravel()[used], loo_residuals[used], shares[used])
        moved = replace(self, floor=floor)
        levels = np.full(used.shape, np.nan)
        levels[used] = (
            np.abs(loo_residuals[used]) * self.sizes(magnitudes)[used] / moved.sizes(magnitudes)[used]
        )
        levels = (levels * np.where(used, self.factors, 1)).reshape(magnitudes.shape)
        usual = np.median(levels.ravel()[used]) + 1e-300
        if setup.may_see_locally:
            # An object shows in few of the values. Where no others check those, it must not pass for a fault.
            usual = np.where(leverages > UNCHECKED, max(usual, UNCHECKED_LEVEL), usual).reshape(levels.shape)
        levels /= usual
        by_injection, by_measurement = setup.grid.pattern_medians(levels)
        by_pattern = np.fmax(by_injection[setup.grid.injections], by_measurement[setup.grid.measurements])
        factors = np.where(by_pattern > NOISY, by_pattern, 1)
        single = levels * MEDIAN_DEVIATION
        factors = np.where(single > OUTLIER * factors, single, factors)
        doublings = np.ceil(np.log2(factors)).clip(0, LEFT_OUT - 1).astype(np.uint8)
        return NoiseShape(doublings.tobytes(), floor).without(~used)

    def _likeliest_floor(self, magnitudes: Array, loo_residuals: Array, shares: Array) -> float:
        usual = np.median(np.abs(loo_residuals)) / MEDIAN_DEVIATION
        squares = np.minimum(loo_residuals**2, (OUTLIER * usual) ** 2) + 1e-300
        ratios = (magnitudes**2 + np.square(FLOORS)[:, None]) / (magnitudes**2 + self.floor**2)
        costs = shares.sum() * np.log((squares / ratios) @ shares) + np.log(ratios) @ shares
        costs[FLOORS.index(self.floor)] -= CHANGE_OF_FLOOR
        return FLOORS[costs.argmin()]


LEFT_OUT = 255
