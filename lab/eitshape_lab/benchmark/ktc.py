"""The levels of the Kuopio Tomography Challenge 2023."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.electrodes.setup import Setup

LEVELS = range(1, 8)


def at_level(setup: Setup, frame: Array, level: int) -> Array:
    """NaN for each value that involves one of the first 2(level − 1) electrodes."""
    return np.where(setup.avoiding(tuple(range(2 * level - 2))).ravel(), frame.ravel(), np.nan)
