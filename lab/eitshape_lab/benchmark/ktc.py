"""The levels and the score of the Kuopio Tomography Challenge 2023."""

from functools import cache

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, SIZE
from eitshape_lab.electrodes.setup import Setup

LEVELS = range(1, 8)
# The organisers' SSIM: its Gaussian window in pixels, and its two stabilisers.
WINDOW, WINDOW_CUT = 80, 160
C1, C2 = 1e-4, 9e-4


def at_level(setup: Setup, frame: Array, level: int) -> Array:
    """NaN for each value that involves one of the first 2(level − 1) electrodes."""
    return np.where(setup.avoiding(tuple(range(2 * level - 2))).ravel(), frame.ravel(), np.nan)


def score(found: Array, true: Array) -> float:
    """The mean SSIM of the resistive and the conductive mask."""
    return float(np.mean([_ssim(found == kind, true == kind) for kind in (RESISTIVE, CONDUCTIVE)]))


@cache
def _window() -> Array:
    offsets = np.subtract.outer(np.arange(SIZE), np.arange(SIZE))
    weights = np.exp(-0.5 * (offsets / WINDOW) ** 2) * (np.abs(offsets) <= WINDOW_CUT)
    return weights / weights.sum(axis=1, keepdims=True)


def _ssim(first: Array, second: Array) -> float:
    a, b, both = (_window() @ mask @ _window().T for mask in (first, second, first & second))
    variances = a - a**2 + b - b**2  # a mask is its own square
    brightness = (2 * a * b + C1) / (a**2 + b**2 + C1)
    structure = (2 * (both - a * b) + C2) / (variances + C2)
    return float(np.mean(brightness * structure))
