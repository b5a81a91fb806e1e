"""The errors of images for many α and for the worst noise, from the singular values of S alone."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.tikhonov import Tikhonov

RESOLVED = 1e-14  # of the largest eigenvalue; smaller ones are rounding
BISECTIONS, LOG_SHIFT_RANGE = 30, 100.0


def worst_norm(bias: Array, gains: Array, size: float) -> Array:
    """Returns the largest ‖bias + gains · e‖ over all e of this norm. Vectors run along the last axis.

    That is a trust-region problem. Its value is the least of its dual, t‖e‖² + Σ t bias² / (t − gains²) for
    t above the largest squared gain, which a bisection on the slope finds.
    """
    largest = np.max(gains**2, axis=-1, keepdims=True)
    gaps, pulls = largest - gains**2, (bias * gains) ** 2
    log_shift, step = np.zeros_like(largest), LOG_SHIFT_RANGE
    for _ in range(BISECTIONS):
        step /= 2
        needed = np.sum(pulls / (gaps + largest * np.exp(log_shift)) ** 2, axis=-1, keepdims=True)
        log_shift += np.where(needed > size**2, step, -step)
    shift = largest * np.exp(log_shift)
    return np.sqrt((largest + shift)[..., 0] * (size**2 + np.sum(bias**2 / (gaps + shift), axis=-1)))


class ImageErrors:
    """Gives ‖κ_r^h − κ‖ / ‖κ‖ without forming images, since those of the eigenvectors are orthogonal.

    That needs the L² penalty. κ is given by its coefficients and its squared norm.
    """

    def __init__(self, solver: Tikhonov, projection: Array, square: float) -> None:
        self._seen = solver.eigenvalues > RESOLVED * solver.eigenvalues[-1]
        self._singular = np.sqrt(solver.eigenvalues[self._seen])
        self._coordinates = solver.spectrum(solver.predict(projection[None]))[0, self._seen] / self._singular
        self._square = square

    def of(self, spectrum: Array, alphas: Array) -> Array:
        """Returns the errors of data, given as spectra along the last axis. α broadcasts with the rest."""
        return self._relative(np.linalg.norm(self._misses(spectrum, alphas), axis=-1))

    def worst(self, spectrum: Array, alphas: Array, size: float) -> Array:
        """Returns the largest errors over all noise of this norm that may be added to the data."""
        return self._relative(worst_norm(self._misses(spectrum, alphas), self._gains(alphas), size))

    def _gains(self, alphas: Array) -> Array:
        return self._singular / (self._singular**2 + alphas[..., None])

    def _misses(self, spectrum: Array, alphas: Array) -> Array:
        return self._gains(alphas) * spectrum[..., self._seen] - self._coordinates

    def _relative(self, seen_errors: Array) -> Array:
        return np.sqrt(1 + (seen_errors**2 - self._coordinates @ self._coordinates) / self._square)
