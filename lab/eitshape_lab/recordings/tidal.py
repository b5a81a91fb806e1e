"""One linear map from a chest's frames to images, so that the difference of two is the image of a breath.

The search for objects fits the rig's errors and α to each frame, and counts a change of the whole body as
an error. Neither suits ventilation.
"""

import numpy as np

from eitshape.arrays import Array
from eitshape_lab.errors.noise import medians
from eitshape_lab.tank.baseline import Baseline

ALPHA = 5e-3  # of the largest eigenvalue; it parts the lungs, and keeps a moving wall out of them
SMALL = 0.5  # of the median; below it, a value's error no longer shrinks with the value
NOISY = 3.0  # times the usual jitter; beyond it a channel's weight falls
SAMPLE = 2000  # frames that judge the channels
LOST = 0.1  # a channel that is missing from more of the frames is left out


class TidalImager:
    """Tikhonov regularisation of normalised differences."""

    def __init__(self, baseline: Baseline, frames: Array) -> None:
        self._baseline = baseline
        sizes = np.hypot(baseline.errors.magnitudes, SMALL).ravel()
        sample = self._changes(frames[:SAMPLE]) / sizes
        jitter = _jitter(sample)
        limit = NOISY * np.median(jitter[np.isfinite(jitter)]) + np.finfo(float).tiny
        self._weights = limit / np.maximum(jitter, limit) / sizes
        self._solver = baseline.solver.weighted(self._weights[:, None] * baseline.errors.channels)
        self._alpha = np.array([ALPHA * self._solver.eigenvalues[-1]])
        volumes = baseline.tank.mesh.volumes
        self._mean_of_duals = self._solver.representers.apply((volumes / volumes.sum())[None])[0]
        # The standard deviation of `air` that the channels' jitter makes.
        spectra = self._solver.spectrum(np.diag(np.minimum(jitter, limit)))
        self.noise = float(np.linalg.norm(self._solver.duals(spectra, self._alpha) @ self._mean_of_duals))

    def air(self, frames: Array) -> Array:
        """−κ, averaged over the body."""
        starts = range(0, len(frames), SAMPLE)
        return -np.concatenate(
            [self._duals(frames[first : first + SAMPLE]) @ self._mean_of_duals for first in starts]
        )

    def tidal(self, ends: Array) -> Array:
        """Z on the cells, from the first and the last frame of an inspiration."""
        start, end = self._solver.expand(self._duals(ends))
        return start - end

    def _changes(self, frames: Array) -> Array:
        return self._baseline.change(frames).reshape(len(frames), -1)

    def _duals(self, frames: Array) -> Array:
        data = np.nan_to_num(self._changes(frames)) * self._weights
        return self._solver.duals(self._solver.spectrum(data), self._alpha)


def _jitter(changes: Array) -> Array:
    """How much each channel varies beyond the strongest pattern; infinite for one that is often missing."""
    present = np.isnan(changes).mean(axis=0) <= LOST
    centred = np.nan_to_num(changes - medians(changes, 0)) * present
    spread = centred.std(axis=0)
    # Scaled, so that the channels of one bad electrode cannot be the strongest pattern.
    course = np.linalg.svd(centred / np.where(spread > 0, spread, 1), full_matrices=False)[0][:, 0]
    return np.where(present, (centred - np.outer(course, course @ centred)).std(axis=0), np.inf)
