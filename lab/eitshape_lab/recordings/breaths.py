"""Breaths in the sum of the images."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

from eitshape.common.arrays import Array
from eitshape_lab.recordings.rhythm import rhythm_of

FEWEST_FRAMES = 6
SLOWEST, FASTEST = 15.0, 0.65  # seconds a breath; a newborn's takes 0.7
SMOOTHING = 1 / 14  # of a breath's period: the deviation of a Gaussian that all but removes the heartbeat
LEVEL_PERIODS = 3  # over which the resting level is averaged: some 15 s for an adult
LEAST_DEPTH = 0.3  # of the usual breath; a shallower wave is the heart's
USUAL_SHARE = 0.4  # of all air is moved by waves that are shallower than the usual breath; a sigh moves less
LEAST_AT_END = 0.8  # of the usual breath; one that the recording's start or end cuts is shallower
LEAST_TIDAL = 0.006  # mean Z over the body; the heart gives less, and quiet breathing several times more
NEIGHBOURS = 5  # breaths on either side of a pause, which tell how long one should take
LEAST_OVER_NOISE = 5.0  # standard deviations; the highs and lows of noise alone differ by about 3


def find_breaths(air: Array, noise: float, times: Array | None) -> Array:
    """(breaths, 2): the first and the last frame of each inspiration, from −κ averaged over the body.

    All that is "usual" here is a quantile, so that a sigh, a change of PEEP or a bad frame does not set it.
    """
    none = np.zeros((0, 2), int)
    if len(air) < FEWEST_FRAMES or not np.ptp(air):
        return none
    step = 0.0 if times is None else float(np.median(np.diff(times)))
    periods, depth = rhythm_of(air, SLOWEST / step if step else np.inf, LEAST_DEPTH)
    if 0 < np.median(periods) * step < FASTEST:
        return none
    steady = ndimage.median_filter(air, 2 * max(round(periods.min() / 8), 1) + 1, mode="nearest")
    is_spike = np.abs(air - steady) > depth
    air = np.where(is_spike, steady, air)
    troughs, peaks = _waves(air, periods, depth)
    if not len(peaks):
        return none
    reaches = np.maximum(np.round(2 * SMOOTHING * periods), 1).astype(int)
    starts = _highest_near(np.where(is_spike, -np.inf, -air), troughs, reaches[troughs])
    ends = _highest_near(np.where(is_spike, -np.inf, air), peaks, reaches[peaks])
    tidal = air[ends] - air[starts]
    # Weighted by the air, so that the many small waves of a long pause do not outvote the breaths.
    usual = np.quantile(tidal, USUAL_SHARE, weights=np.abs(tidal) + LEAST_TIDAL / 100, method="inverted_cdf")
    if usual < max(LEAST_TIDAL, LEAST_OVER_NOISE * noise):
        return none
    is_cut = (troughs == 0) | (peaks == len(air) - 1)
    is_whole = tidal > np.where(is_cut, LEAST_AT_END, LEAST_DEPTH) * usual
    return np.column_stack([starts, ends])[is_whole & (starts < ends)]


def _waves(air: Array, periods: Array, depth: float) -> tuple[Array, Array]:
    """Returns the frames of the trough and the peak of each wave.

    Time is first stretched where breaths are fast, so that one smoothing suits them all.
    """
    period, frames = periods.max(), np.arange(len(air))
    stretched = np.append(0, np.cumsum(period / periods[1:]))
    places = np.interp(np.arange(round(stretched[-1]) + 1), stretched, frames)
    smooth = ndimage.gaussian_filter1d(np.interp(places, frames, air), SMOOTHING * period, mode="nearest")
    waves = smooth - ndimage.uniform_filter1d(smooth, round(LEVEL_PERIODS * period), mode="reflect")
    # Padded, so that an inspiration may end with the recording.
    peaks, _ = signal.find_peaks(
        np.append(waves, waves.min() - depth), distance=max(period / 3, 1), prominence=LEAST_DEPTH * depth
    )
    troughs = [before + waves[before:peak].argmin() for before, peak in zip([0, *peaks[:-1]], peaks)]
    nearest = places.round().astype(int)
    return nearest[troughs], nearest[peaks]


def longest_pause(breaths: Array, frames: int) -> float:
    """Returns the longest stretch of a recording without a breath, in lengths of the breaths near it."""
    gaps = np.diff([0, *breaths[:, 1], frames])
    between = gaps[1:-1] if len(breaths) > 1 else 2 * np.diff(breaths[0])
    # Medians of the few gaps before each one, and of those after it.
    padded = np.pad(between, NEIGHBOURS + 1, constant_values=np.median(between))
    medians = np.median(sliding_window_view(padded, NEIGHBOURS), axis=1)
    usual = np.maximum(medians[: len(gaps)], medians[-len(gaps) :])
    return float((gaps / usual).max())


def _highest_near(values: Array, frames: Array, reaches: Array) -> Array:
    steps = np.arange(-reaches.max(), reaches.max() + 1).clip(-reaches[:, None], reaches[:, None])
    near = np.clip(frames[:, None] + steps, 0, len(values) - 1)
    return near[np.arange(len(near)), values[near].argmax(axis=1)]
