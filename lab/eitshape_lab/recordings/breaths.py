"""Breaths in the sum of the images, and the indices of Frerichs et al., Thorax 72:83, 2017."""

import numpy as np
from scipy import ndimage, signal

from eitshape.arrays import Array
from eitshape.geometry.mesh import Mesh

FEWEST_FRAMES = 6
SMOOTHING = 1 / 14  # of a breath's period: the deviation of a Gaussian that all but removes the heartbeat
LEAST_DEPTH = 0.3  # of the usual breath; a shallower wave is the heart's
LEAST_AT_END = 0.8  # of the usual breath; one that the recording's start or end cuts is shallower
LEAST_TIDAL = 0.006  # mean Z over the body; the heart gives less, and quiet breathing several times more
LEAST_OVER_NOISE = 5.0  # standard deviations; the highs and lows of noise alone differ by about 3
FASTEST = 1.25  # breaths a second, as those of a newborn
ONE_SIGN = 0.5  # ∫Z over ∫|Z|, at least; air fills both lungs, but blood only moves from place to place
LUNG_LEVEL = 0.15  # of the largest mean Z


def find_breaths(air: Array, noise: float, times: Array | None) -> Array:
    """(breaths, 2): the first and the last frame of each inspiration, from −κ averaged over the body."""
    none = np.zeros((0, 2), int)
    if len(air) < FEWEST_FRAMES or not np.ptp(air):
        return none
    period = _period(air)
    if times is not None and period * np.median(np.diff(times)) < 1 / FASTEST:
        return none
    smooth = ndimage.gaussian_filter1d(air, SMOOTHING * period, mode="nearest")
    # Padded, so that an inspiration may end with the recording.
    peaks, shape = signal.find_peaks(np.append(smooth, smooth.min() - 1), prominence=0)
    if not len(peaks):
        return none
    depths = shape["prominences"]
    usual = np.quantile(depths, 0.5, weights=depths**2 + 1e-300, method="inverted_cdf")
    peaks = peaks[depths >= LEAST_DEPTH * usual]
    troughs = [before + smooth[before:peak].argmin() for before, peak in zip([0, *peaks[:-1]], peaks)]
    reach = round(2 * SMOOTHING * period)
    breaths = np.column_stack([_highest_near(-air, troughs, reach), _highest_near(air, peaks, reach)])
    tidal = air[breaths[:, 1]] - air[breaths[:, 0]]
    at_end = (np.array(troughs) == 0) | (peaks == len(air) - 1)
    if np.median(tidal) < max(LEAST_TIDAL, LEAST_OVER_NOISE * noise):
        return none
    return breaths[(tidal > at_end * LEAST_AT_END * np.median(tidal)) & (breaths[:, 0] < breaths[:, 1])]


def _period(air: Array) -> float:
    """In frames. The power is weighted by the frequency, so that a drift does not win."""
    frequencies, power = signal.periodogram(air, window="hann", nfft=4 * len(air), detrend="linear")
    return float(1 / frequencies[1 + (frequencies * power)[1:].argmax()])


def _highest_near(values: Array, frames: Array | list[int], reach: int) -> Array:
    near = np.clip(np.add.outer(frames, np.arange(-reach, reach + 1)), 0, len(values) - 1)
    return near[np.arange(len(near)), values[near].argmax(axis=1)]


def fills_with_air(tidal: Array, mesh: Mesh) -> bool:
    """For a tidal image Z on the cells."""
    return bool(tidal @ mesh.volumes > ONE_SIGN * (np.abs(tidal) @ mesh.volumes))


def lung_region(mean_tidal: Array) -> Array:
    return mean_tidal >= LUNG_LEVEL * mean_tidal.max()


def indices(tidal: Array, lungs: Array, mesh: Mesh) -> dict[str, float]:
    """The chest is seen from the feet, with its front at the top."""
    values, areas, (x, y) = tidal[lungs], mesh.volumes[lungs], mesh.centroids[lungs].T
    shares = values * areas / (values @ areas)
    front, back = mesh.points[:, 1].max(), mesh.points[:, 1].min()
    median = np.quantile(values, 0.5, weights=areas, method="inverted_cdf")
    return {
        "tidal": float(np.average(tidal, weights=mesh.volumes)),
        "right": float(shares[x < 0].sum()),
        "left": float(shares[x >= 0].sum()),
        "ventral": float(shares[y > 0].sum()),
        "dorsal": float(shares[y <= 0].sum()),
        "center_of_ventilation": float(shares @ (front - y) / (front - back)),
        "inhomogeneity": float(np.abs(values - median) @ areas / (values @ areas)),
    }
