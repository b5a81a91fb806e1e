"""Breaths in the sum of the images, and the indices of Frerichs et al., Thorax 72:83, 2017."""

import numpy as np
from scipy import ndimage, signal

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import Mesh

FEWEST_FRAMES = 6
SHORTEST_PERIOD = 3  # frames
SLOWEST, FASTEST = 15.0, 0.65  # seconds a breath; a newborn's takes 0.7
WAVELET_CYCLES = 4.0  # radians over one deviation of its envelope; more would not fit a short recording
RHYTHM = 8  # cycles, from which a wave counts in full as a rhythm
SMOOTHING = 1 / 14  # of a breath's period: the deviation of a Gaussian that all but removes the heartbeat
LEVEL_PERIODS = 3  # over which the resting level is averaged: some 15 s for an adult
LEAST_DEPTH = 0.3  # of the usual breath; a shallower wave is the heart's
LEAST_AT_END = 0.8  # of the usual breath; one that the recording's start or end cuts is shallower
LEAST_TIDAL = 0.006  # mean Z over the body; the heart gives less, and quiet breathing several times more
LEAST_OVER_NOISE = 5.0  # standard deviations; the highs and lows of noise alone differ by about 3
ONE_SIGN = 0.5  # ∫Z over ∫|Z|, at least; air fills both lungs, but blood only moves from place to place
LUNG_LEVEL = 0.15  # of the largest mean Z
LAYERS = 4  # of equal thickness, from front to back


def find_breaths(air: Array, noise: float, times: Array | None) -> Array:
    """(breaths, 2): the first and the last frame of each inspiration, from −κ averaged over the body.

    All that is "usual" here is a median, so that a sigh, a change of PEEP or a bad frame does not set it.
    """
    none = np.zeros((0, 2), int)
    if len(air) < FEWEST_FRAMES or not np.ptp(air):
        return none
    step = 0.0 if times is None else float(np.median(np.diff(times)))
    period, depth = _rhythm(air, SLOWEST / step if step else np.inf)
    if 0 < period * step < FASTEST:
        return none
    steady = ndimage.median_filter(air, 2 * max(round(period / 8), 1) + 1, mode="nearest")
    is_spike = np.abs(air - steady) > depth
    air = np.where(is_spike, steady, air)
    smooth = ndimage.gaussian_filter1d(air, SMOOTHING * period, mode="nearest")
    waves = smooth - ndimage.uniform_filter1d(smooth, round(LEVEL_PERIODS * period), mode="reflect")
    # Padded, so that an inspiration may end with the recording.
    peaks, _ = signal.find_peaks(
        np.append(waves, waves.min() - depth), distance=max(period / 3, 1), prominence=LEAST_DEPTH * depth
    )
    if not len(peaks):
        return none
    troughs = np.array(
        [before + waves[before:peak].argmin() for before, peak in zip([0, *peaks[:-1]], peaks)]
    )
    reach = max(round(2 * SMOOTHING * period), 1)
    starts = _highest_near(np.where(is_spike, -np.inf, -air), troughs, reach)
    ends = _highest_near(np.where(is_spike, -np.inf, air), peaks, reach)
    tidal = air[ends] - air[starts]
    usual = np.median(tidal)
    if usual < max(LEAST_TIDAL, LEAST_OVER_NOISE * noise):
        return none
    is_cut = (troughs == 0) | (peaks == len(air) - 1)
    is_whole = tidal > np.where(is_cut, LEAST_AT_END, LEAST_DEPTH) * usual
    return np.column_stack([starts, ends])[is_whole & (starts < ends)]


def _rhythm(air: Array, longest: float) -> tuple[float, float]:
    """The period in frames and the depth of the wave that is there most of the time.

    It is the most prominent peak of the median amplitude of a Morlet wavelet transform. A step or a drift
    has no period, and so makes no peak.
    """
    longest = max(min(longest, len(air)), SHORTEST_PERIOD)
    periods = SHORTEST_PERIOD * 2 ** np.arange(-0.5, np.log2(longest / SHORTEST_PERIOD) + 0.5, 1 / 8)
    spectrum = np.fft.fft(signal.detrend(air), 2 * len(air))
    frequencies = np.fft.fftfreq(len(spectrum))
    amplitudes = np.zeros(len(periods))
    for place, period in enumerate(periods):
        band = np.exp(-0.5 * (WAVELET_CYCLES * (frequencies * period - 1)) ** 2)
        amplitudes[place] = 2 * np.median(np.abs(np.fft.ifft(spectrum * band)[: len(air)]))
    peaks, shape = signal.find_peaks(amplitudes, prominence=0)
    # A change of PEEP, or a staircase of them, is a slow wave that comes only a few times.
    weights = np.minimum(len(air) / periods[peaks], RHYTHM) / periods[peaks] ** 0.25
    best = peaks[np.argmax(weights * shape["prominences"])] if len(peaks) else amplitudes.argmax()
    return float(periods[best]), float(2 * amplitudes[best])


def longest_pause(breaths: Array, frames: int) -> float:
    """The longest stretch of a recording without a breath, in usual breaths."""
    usual = np.median(np.diff(breaths[:, 1])) if len(breaths) > 1 else 2 * np.ptp(breaths[0])
    return float(np.diff([0, *breaths[:, 1], frames]).max() / usual)


def _highest_near(values: Array, frames: Array, reach: int) -> Array:
    near = np.clip(np.add.outer(frames, np.arange(-reach, reach + 1)), 0, len(values) - 1)
    return near[np.arange(len(near)), values[near].argmax(axis=1)]


def fills_with_air(tidal: Array, mesh: Mesh) -> bool:
    """For a tidal image Z on the cells."""
    return bool(tidal @ mesh.volumes > ONE_SIGN * (np.abs(tidal) @ mesh.volumes))


def lung_region(mean_tidal: Array) -> Array:
    return mean_tidal >= LUNG_LEVEL * mean_tidal.max()


def layer_shares(tidal: Array, lungs: Array, mesh: Mesh) -> dict[str, float]:
    """The share of ∫Z in each layer of the body, from the front to the back."""
    front, back = mesh.points[:, 1].max(), mesh.points[:, 1].min()
    layers = (LAYERS * (front - mesh.centroids[lungs, 1]) / (front - back)).astype(int)
    integrals = np.bincount(layers, tidal[lungs] * mesh.volumes[lungs], LAYERS)
    return {
        f"layer_{number}": float(part / integrals.sum()) for number, part in enumerate(integrals, start=1)
    }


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
