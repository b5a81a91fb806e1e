"""Currents other than the trigonometric ones, as combinations of very many of those."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array

TRIGONOMETRIC = "trigonometric"
INNER_RADIUS = 0.7  # radii; the rules for α are about as good with 0.4
SAME_CURRENTS = 1e-3  # of their norm, by which two descriptions of one set may differ
UNRESOLVED_SHARE = 0.02  # of a current's power, that may lie in waves too short for a mesh or for its series


@dataclass(frozen=True, eq=False)
class Currents:
    """The currents gⱼ = Σₖ Cₖⱼ φₖ, for the orthonormal sines and cosines φₖ of a medium's wall or arc."""

    name: str
    coefficients: Array  # C, with an even number of rows, and a column for each current

    @property
    def count(self) -> int:
        return self.coefficients.shape[1]

    def begins_with(self, other: "Currents | None") -> bool:
        """Tells whether the other currents are these, or the first of these."""
        if other is None:
            return False
        waves = min(len(other.coefficients), len(self.coefficients))
        difference = other.coefficients[:waves] - self.coefficients[:waves, : other.count]
        return bool(np.linalg.norm(difference) <= SAME_CURRENTS * np.linalg.norm(self.coefficients))

    @cached_property
    def bandwidth(self) -> int:
        """The number of trigonometric currents that a mesh must resolve, to resolve these."""
        return int(np.sum(power_beyond(self.coefficients).max(axis=1) > UNRESOLVED_SHARE))

    @cached_property
    def inner_gain(self) -> float:
        """How strongly they respond to the inner part of the body, over as many trigonometric currents.

        The response S goes as the square of the currents, and so this goes as their fourth power, as α does.
        """
        return self._gain(INNER_RADIUS)

    @cached_property
    def inner_share(self) -> float:
        """The `inner_gain` over that for the whole body. It is small for currents that stay near the wall."""
        return self.inner_gain / self._gain(1.0)

    def _gain(self, radius: float) -> float:
        """Compares the ‖S‖² of a centred disk in the unit disk, which stands for any body."""
        frequencies = np.arange(max(len(self.coefficients), self.count)) // 2 + 1
        responses = radius ** (2.0 * frequencies) / frequencies
        own = (self.coefficients.T * responses[: len(self.coefficients)]) @ self.coefficients
        return float(np.sum(own**2) / np.sum(responses[: self.count] ** 2))


def power_beyond(coefficients: Array) -> Array:
    """Returns the share of each current's power that lies in each wave and all shorter ones.

    The power is ∫ g u, and the voltage u of a wave falls with its frequency.
    """
    frequencies = np.arange(len(coefficients)) // 2 + 1
    powers = coefficients**2 / frequencies[:, None]
    return powers[::-1].cumsum(axis=0)[::-1] / powers.sum(axis=0)
