"""The period of breathing at each frame, from a Morlet wavelet transform."""

import numpy as np
from scipy import ndimage, signal

from eitshape.common.arrays import Array

SHORTEST_PERIOD = 3  # frames
WAVELET_CYCLES = 4.0  # radians over one deviation of its envelope; more would not fit a short recording
RHYTHM = 8  # cycles, from which a wave counts in full as a rhythm
LASTING = 4  # cycles, over which the median amplitude is taken; a sigh or a step of PEEP fills under half
SAMPLES = 4  # of the amplitude in each cycle
OTHER_RATE = 1.8  # the factor from which a period needs a smoothing of its own
FADED = 0.45  # of the usual depth; a wave that is still deeper is not replaced by another
COMES_AND_GOES = 2.0  # its amplitude over its lowest tenth; the heartbeat is there all the time


def rhythm_of(air: Array, longest: float, least_depth: float) -> tuple[Array, float]:
    """Returns the period in frames at each frame, and the usual depth of a wave.

    The usual period is the most prominent peak of the median amplitude. A step or a drift has no period, and
    so makes no peak. Where its wave fades, another takes over that is deeper, lasts for several cycles, and
    has at least the share `least_depth` of the usual depth.
    """
    longest = max(min(longest, len(air)), SHORTEST_PERIOD)
    periods = SHORTEST_PERIOD * 2 ** np.arange(-0.5, np.log2(longest / SHORTEST_PERIOD) + 0.5, 1 / 8)
    spectrum = _spectrum_of(air)
    medians = np.array([np.median(_depths(spectrum, period)) for period in periods])
    usual_period = periods[_most_prominent(medians, periods, len(air))]
    usual_depths = _depths(spectrum, usual_period)
    of_usual = _lasting(usual_depths, usual_period)

    # One bad frame would ring at every short period.
    steady = ndimage.median_filter(air, 3, mode="nearest")
    spectrum = _spectrum_of(np.where(np.abs(air - steady) > np.median(usual_depths), steady, air))
    others = periods[(periods >= SAMPLES) & (periods <= len(air) / LASTING)]
    of_faster, faster = _deepest_waves(spectrum, others[others < usual_period / OTHER_RATE])
    of_slower, slower = _deepest_waves(spectrum, others[others > usual_period * OTHER_RATE])
    depth = np.median(np.max([of_faster, of_usual, of_slower], axis=0))
    has_faded = of_usual < FADED * depth
    is_slower = has_faded & (of_slower > np.maximum(of_usual, of_faster))
    # A short run of fast breaths leaves a slow wave no time to fade.
    is_faster = of_faster > np.where(has_faded, of_usual, FADED * depth)
    depths = np.select([is_slower, is_faster], [of_slower, of_faster], usual_depths)
    depth = float(np.median(depths))
    found = np.select([is_slower, is_faster], [slower, faster], usual_period)
    return _shorter_at_changes(np.where(depths > least_depth * depth, found, usual_period)), depth


def _deepest_waves(spectrum: Array, periods: Array) -> tuple[Array, Array]:
    """Returns for each frame the depth and the period of the deepest wave that comes and goes."""
    deepest, their_periods = np.zeros((2, len(spectrum) // 2))
    for period in periods:
        depths = _depths(spectrum, period)
        lasting = _lasting(depths, period)
        is_deeper = lasting > np.maximum(deepest, COMES_AND_GOES * np.quantile(depths, 0.1))
        deepest[is_deeper], their_periods[is_deeper] = lasting[is_deeper], period
    return deepest, their_periods


def _spectrum_of(air: Array) -> Array:
    """Returns the Fourier transform, with so many zeros added that the end does not touch the start."""
    return np.fft.fft(signal.detrend(air), 2 * len(air))


def _depths(spectrum: Array, period: float) -> Array:
    """Returns for each frame the depth of the wave of this period, from trough to peak."""
    band = np.exp(-0.5 * (WAVELET_CYCLES * (np.fft.fftfreq(len(spectrum)) * period - 1)) ** 2)
    return 4 * np.abs(np.fft.ifft(spectrum * band)[: len(spectrum) // 2])


def _lasting(depths: Array, period: float) -> Array:
    """Returns the running median over a few cycles."""
    frames = np.arange(len(depths))
    places = np.arange(0, len(depths), period / SAMPLES)
    samples = np.interp(places, frames, depths)
    return np.interp(frames, places, ndimage.median_filter(samples, LASTING * SAMPLES + 1, mode="reflect"))


def _most_prominent(depths: Array, periods: Array, frames: int) -> int:
    peaks, shape = signal.find_peaks(depths, prominence=0)
    # A change of PEEP, or a staircase of them, is a slow wave that comes only a few times.
    weights = np.minimum(frames / periods[peaks], RHYTHM) / periods[peaks] ** 0.25
    return int(peaks[np.argmax(weights * shape["prominences"])] if len(peaks) else depths.argmax())


def _shorter_at_changes(periods: Array) -> Array:
    """Lets a short period reach half a cycle into a longer one.

    The place of a change is known no better, and too long a period would smooth breaths away.
    """
    shorter = periods.copy()
    for period in np.unique(periods):
        own = periods == period
        shorter[own] = ndimage.minimum_filter1d(periods, round(period) + 1, mode="nearest")[own]
    return shorter
