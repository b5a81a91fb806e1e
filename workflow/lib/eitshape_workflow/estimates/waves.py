"""The functions κ_l = rˡ cos lφ (1 − 4r²)₊², which lie deep inside the disk, and which V hardly shows.

They prove the lower bound. The radial one, with l = 0, also refutes the paper's final estimate.
"""

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.polynomial import legendre, polynomial

from eitshape.common.arrays import Array
from eitshape.geometry.quadrature import gauss

RADIUS = 0.5  # of their support
PROFILE = (1, -8, 16)  # the coefficients of (1 − 4r²)² in the powers of r²
POINTS = 80  # of the Gauss rule in r², which is exact up to l = 150 and m = 300


@dataclass(frozen=True)
class Wave:
    frequency: int  # l

    def norm(self, smoothness: int = 0) -> float:
        """Returns the norm in Hˢ, for s = 0, 1 or 2: that in L² of all derivatives up to the order s."""
        squares, weights = _radial_rule()
        radii = np.sqrt(squares)
        # The coefficients of zᵃz̄ᵇ in zˡ(1 − 4r²)². Each of its derivatives in z and z̄ has a radial modulus.
        coefficients = np.pad(np.diag(PROFILE), ((self.frequency, 0), (0, 0)))
        density = np.zeros(POINTS)
        for order in range(smoothness + 1):
            for in_z in range(order + 1):
                derivative = polynomial.polyder(polynomial.polyder(coefficients, in_z), order - in_z, axis=1)
                density += 2**order * comb(order, in_z) * polynomial.polyval2d(radii, radii, derivative) ** 2
        return float(np.sqrt(self._mean_square_of_cosine * weights @ density))

    def data_norm(self, m: int) -> float:
        """Returns ‖S(κ_l)‖, which is 0 if no two of the m currents differ by the frequency l."""
        squares, weights = _radial_rule()
        exponents = np.arange(self.frequency, m // 2)
        moments = squares ** exponents[:, None] @ (weights * polynomial.polyval(squares, PROFILE))
        return float(np.sqrt(2 * self._mean_square_of_cosine) * np.linalg.norm(moments) / np.pi)

    @property
    def _mean_square_of_cosine(self) -> float:
        return 0.5 if self.frequency else 1.0


def radial_wave_projection(m: int) -> Array:
    """Returns the Zernike coefficients of Πκ_l for l = 0."""
    squares, weights = _radial_rule()
    return radial_projection(squares, weights * polynomial.polyval(squares, PROFILE), m)


def radial_projection(squares: Array, weighted_kappa: Array, m: int) -> Array:
    """Returns the Zernike coefficients of Πκ for a radial κ, from a quadrature at these values of r²."""
    count = m // 2
    basis = legendre.legvander(2 * squares - 1, count - 1) * np.sqrt((2 * np.arange(count) + 1) / np.pi)
    return np.pad(weighted_kappa @ basis, (0, count**2 - count))


def _radial_rule() -> tuple[Array, Array]:
    """Returns values of r², and weights that integrate a radial function over the support."""
    nodes, weights = gauss(POINTS)
    return RADIUS**2 * nodes, np.pi * RADIUS**2 * weights
