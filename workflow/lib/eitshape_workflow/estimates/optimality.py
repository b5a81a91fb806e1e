"""Both sides of the theorem that the paper's method is optimal in order, for κ of norm at most 1 in Hˢ.

docs/findings.md proves them. No constant here is fitted.
"""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape_workflow.estimates.stability import GROWTH
from eitshape_workflow.estimates.waves import Wave

JACKSON = {1: 1.0, 2: np.sqrt(12)}  # for each s, a C with ‖κ − Q_Nκ‖ ≤ C (N + 2)⁻ˢ ‖κ‖ in Hˢ
SOURCE_FACTOR = 1.28  # ‖w_N‖ is at most this, times √(N + 1) (1 + √2)ᴺ ‖κ‖
OPERATOR_NORM = np.sqrt(2)  # ‖S‖ is less, for every m


def upper_bound(smoothness: int, m: int, noise: float) -> float:
    """Returns a bound on ‖κ − κ_r‖ under the paper's α, for every such κ and all noise of this level."""
    degrees, root = np.arange(m // 2), np.sqrt(paper_alpha(m, noise))
    remainders = JACKSON[smoothness] / (degrees + 2) ** smoothness
    sources = SOURCE_FACTOR * np.sqrt(degrees + 1) * GROWTH**degrees
    return float(np.min(remainders + root / 2 * sources) + OPERATOR_NORM * noise / (2 * root))


@dataclass(frozen=True)
class Twins:
    """The two images κ₀ ± η that both fit the data S(κ₀) within the noise.

    κ₀ is a constant and η a multiple of a wave, and each has the norm ½ in Hˢ.
    """

    smoothness: int
    m: int
    noise: float

    @property
    def wave(self) -> Wave:
        return Wave(min(self.m // 2, int(np.ceil(np.log2(1 / self.noise)))))

    @property
    def amplitude(self) -> float:
        """η over the wave."""
        return 0.5 / self.wave.norm(self.smoothness)

    @property
    def lower_bound(self) -> float:
        """‖η‖. Whatever a method returns is at least so far from one of the two."""
        return self.amplitude * self.wave.norm()

    @property
    def data_gap(self) -> float:
        """How far the data of each are from S(κ₀), relative to them. It must not exceed the noise."""
        gap = self.amplitude * self.wave.data_norm(self.m)
        return float(gap / np.hypot(gap, np.linalg.norm(zernike.linear_data_of(self._constant))))

    def error(self) -> float:
        """Returns the error of the paper's method. Its image is radial, and so equally far from both."""
        image = zernike.regularised(zernike.linear_data_of(self._constant), paper_alpha(self.m, self.noise))
        return float(np.hypot(np.linalg.norm(image - self._constant), self.lower_bound))

    @property
    def _constant(self) -> Array:
        """The Zernike coefficients of κ₀."""
        return np.pad([0.5], (0, self.m**2 // 4 - 1))
