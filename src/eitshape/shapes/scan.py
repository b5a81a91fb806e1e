"""The search for one faint object, by a matched filter at every place of the body.

A small object at x gives data in proportion to those of a point there. Let ρ(x) be their correlation,
over the N numbers of a frame. With white noise of unknown size, and Zellner's g-prior on the strength,
the likelihood of an object at x, over that of noise alone, goes as

    (1 − ρ(x)² g/(1 + g))^(−N/2).

Its mean over the body is the Bayes factor, by which a frame is tested. Normalised, it is the posterior of x.
"""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import UNIT_BALL_VOLUMES
from eitshape.geometry.phantom import saturation
from eitshape.shapes import doubts
from eitshape.shapes.candidates import FAINTEST
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.resolution import resolution_at
from eitshape.shapes.shape import Errors, shape_of

FALSE_ALARMS = 0.005  # the share of frames of white noise that pass the test
NULL_DRAWS = 4000  # of such frames, from which the critical value is taken
EXPECTED_SNR = 6.0  # √g; a much stronger object needs no scan
FRAMES_AT_ONCE = 100
SAME_PEAK = 0.4  # radii from the posterior's mode, within which its mean is taken
COVERAGE = 0.9
LEAST_RADIUS = 1.5  # spacings of the lattice


class Scan:
    """Tests frames for one faint object, and locates it.

    A frame is given by its `spectrum`, in the coordinates of the responses, and by its squared norm.
    """

    def __init__(self, lattice: Lattice, responses: Array, to_spectrum: Array, entries: int) -> None:
        """Prepares the scan for frames of N `entries` with white noise. The responses span a part of them.

        `to_spectrum` has orthonormal rows, and maps the solver's data to the coordinates of the responses.
        """
        self._lattice, self._to_spectrum, self._entries = lattice, to_spectrum, entries
        self._norms = np.linalg.norm(responses, axis=1) + np.finfo(float).tiny
        self._templates = (responses / self._norms[:, None]).astype(np.float32)

    def detects(self, spectra: Array, energies: Array) -> Array:
        """Tells for each frame whether it holds an object."""
        return self._log_bayes_factors(spectra, energies) > self._critical_value

    def find_object(
        self, spectrum: Array, energy: float, image: Array, evidence: Evidence, sign: int
    ) -> Outcome:
        """Places a frame's object. It is listed only if the method's image on the lattice shows it too."""
        lattice = self._lattice
        correlations = self._correlations(spectrum[None], np.array([energy]))[0].astype(float)
        logs = self._log_likelihoods(correlations)
        posterior = np.exp(logs - logs.max())
        posterior /= posterior.sum()
        mode = int(posterior.argmax())
        own_sign = np.sign(correlations[mode])
        is_near = np.linalg.norm(lattice.points - lattice.points[mode], axis=1) < SAME_PEAK
        peak = np.where(is_near & (np.sign(correlations) == own_sign), posterior, 0)
        peak /= peak.sum()
        center = peak @ lattice.points
        place = doubts.place_of(center, lattice.domain)
        is_shown = own_sign * (peak @ image) > FAINTEST * np.abs(image).max()
        if not is_shown or own_sign * sign < 0:
            return Outcome(reasons=[f"There may be a faint object near {place}. {doubts.LESS_NOISE}"])

        distances = np.linalg.norm(lattice.points - center, axis=1)
        by_distance = np.argsort(distances)
        credible = by_distance[: np.searchsorted(posterior[by_distance].cumsum(), COVERAGE) + 1]
        integrals = np.abs(correlations) * np.sqrt(energy) * lattice.volume / self._norms  # of |κ|
        # The data fix only ∫κ. The object may be as small as its saturation allows, or reach to the wall.
        dimension, ball = lattice.domain.dimension, UNIT_BALL_VOLUMES[lattice.domain.dimension]
        smallest = integrals[credible].min() / saturation(own_sign, dimension)
        largest = ball * max(lattice.depths[credible].max(), LEAST_RADIUS * lattice.spacing) ** dimension
        radius = max((np.sqrt(smallest * largest) / ball) ** (1 / dimension), LEAST_RADIUS * lattice.spacing)
        reason = (
            f"The object near {place} barely stands out from the noise. The data do not give its size, "
            f"and it may stand for several. {doubts.LESS_NOISE}"
        )
        region = lattice.region(2 * radius - distances, radius)
        if region is None:  # the mean has fallen outside a body that is not convex
            return Outcome(reasons=[reason])
        size = shape_of(region, 0.0).size
        shape = shape_of(region, float(own_sign * (peak @ integrals) / size))
        errors = Errors(
            center=float(np.hypot(distances[credible[-1]], lattice.spacing / 2)),
            area=(float(min(smallest, size)), float(max(largest, size))),
            resolution=resolution_at(mode, evidence, sharp=False),
        )
        return Outcome([shape], [reason], [errors])

    @cached_property
    def _critical_value(self) -> float:
        """The quantile of the statistic under white noise. It is simulated, since it depends on the body."""
        generator, count = np.random.default_rng(0), self._to_spectrum.shape[1]
        # The noise is drawn as data, not as spectra: the eigenvectors' signs and the basis of each
        # eigenspace depend on rounding, so the critical value would differ between processors.
        data = generator.standard_normal((NULL_DRAWS, count))
        rest = generator.gamma((self._entries - count) / 2, 2, NULL_DRAWS)  # χ², also of 0 degrees
        energies = np.einsum("di,di->d", data, data) + rest
        statistics = self._log_bayes_factors(data @ self._to_spectrum.T, energies)
        return float(np.quantile(statistics, 1 - FALSE_ALARMS))

    def _log_bayes_factors(self, spectra: Array, energies: Array) -> Array:
        factors = np.empty(len(spectra))
        for first in range(0, len(spectra), FRAMES_AT_ONCE):
            rows = slice(first, first + FRAMES_AT_ONCE)
            logs = self._log_likelihoods(self._correlations(spectra[rows], energies[rows]))
            highest = logs.max(axis=1)
            factors[rows] = highest + np.log(np.exp(logs - highest[:, None]).mean(axis=1))
        return factors

    def _correlations(self, spectra: Array, energies: Array) -> Array:
        return (spectra / np.sqrt(energies)[:, None]).astype(np.float32) @ self._templates.T

    def _log_likelihoods(self, correlations: Array) -> Array:
        shrinkage = EXPECTED_SNR**2 / (1 + EXPECTED_SNR**2)
        return -self._entries / 2 * np.log(1 - shrinkage * correlations**2)
