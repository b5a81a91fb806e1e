"""The bound on the error of regularisation. docs/findings.md proves it:

    ‖κ − κ_r‖ ≤ min over N < m/2 of (‖κ − Q_N κ‖ + (√α/2)‖w_N‖) + ε/(2√α).

Q_N projects on the polynomials of degree N, Q_N κ = S*w_N, and ε is the norm of the data's error, or of
its part in the range of S.
"""

from functools import cache, cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape_workflow.estimates.spectral import worst_norm

GROWTH = 1 + np.sqrt(2)  # of ‖w_N‖ with each degree, at most
HIGHER_POWER = 1.75
RULES = {
    "paper": paper_alpha,
    "higher_power": lambda m, noise: noise**HIGHER_POWER / m,
    "square_root": lambda m, noise: noise**0.5 / m,
}


class Estimate:
    """For a κ on the disk, given by its norm and the Zernike coefficients of Πκ."""

    def __init__(self, projection: Array, norm: float) -> None:
        self.projection, self.norm = projection, norm
        self.m = 2 * round(np.sqrt(len(projection)))
        self.unseen = max(norm**2 - projection @ projection, 0.0)  # ‖κ − Πκ‖²

    def source(self, degree: int) -> tuple[Array, Array]:
        """Q_N κ and w_N. The blocks of S are lower triangular, so their leading parts alone give w_N."""
        truncated, source = np.zeros((2, len(self.projection)))
        for frequency, rows in zernike.blocks(self.m):
            count = max((degree - frequency) // 2 + 1, 0)
            leading = slice(rows.start, rows.start + count)
            truncated[leading] = self.projection[leading]
            source[leading] = self.projection[leading] @ _leading_inverse(frequency, count)
        return truncated, source

    def bound(self, alpha: float, data_error: float) -> float:
        remainders, source_norms = self._terms
        return float(
            (remainders + np.sqrt(alpha) / 2 * source_norms).min() + data_error / (2 * np.sqrt(alpha))
        )

    def error(self, regularised: Array) -> Array:
        """‖κ − κ_r‖ for each row of coefficients."""
        return np.sqrt(self.unseen + np.sum((regularised - self.projection) ** 2, axis=-1))

    def worst_error(self, alpha: float, data_error: float) -> float:
        """The largest ‖κ − κ_r‖ over all errors of this norm."""
        singular, coordinates = self._singular_system
        bias, gains = coordinates * alpha / (singular**2 + alpha), singular / (singular**2 + alpha)
        return float(np.sqrt(self.unseen + worst_norm(bias, gains, data_error) ** 2))

    @cached_property
    def _terms(self) -> Array:
        """‖κ − Q_N κ‖ and ‖w_N‖ for each N."""
        sources = map(self.source, range(self.m // 2))
        return np.transpose(
            [(self.error(truncated), np.linalg.norm(source)) for truncated, source in sources]
        )

    @cached_property
    def _singular_system(self) -> Array:
        """The singular values of S, and Πκ in its right singular vectors."""
        system = np.empty((2, len(self.projection)))
        for frequency, rows in zernike.blocks(self.m):
            _, singular, right = zernike.block_svd(self.m, frequency)
            system[:, rows] = singular, right @ self.projection[rows]
        return system


def inverse_norm(degree: int) -> float:
    """The most that ‖w_N‖ can be for ‖κ‖ = 1."""
    counts = {frequency: (degree - frequency) // 2 + 1 for frequency in range(degree + 1)}
    return max(float(np.linalg.norm(_leading_inverse(*item), 2)) for item in counts.items())


@cache
def _leading_inverse(frequency: int, count: int) -> Array:
    return zernike.inverse_block(2 * (frequency + count), frequency)
