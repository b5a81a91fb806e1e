"""The score of the Kuopio Tomography Challenge 2023, for two images of labels."""

from functools import cache

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, SIZE

# The organisers' SSIM: its Gaussian window in pixels, and its two stabilisers.
WINDOW, WINDOW_CUT = 80, 160
C1, C2 = 1e-4, 9e-4


def ktc_score(found: Array, true: Array) -> float:
    """Returns the mean structural similarity (SSIM) of the resistive and of the conductive mask."""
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
