"""Protocols as a list: for each value, the two electrodes that carry current and the two that measure."""

from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape_lab.electrodes.protocols import pair_patterns
from eitshape_lab.electrodes.setup import Setup


def with_channels(setup: Setup, channels: Array) -> Setup:
    """Returns the setup with these channels: rows a, b, m, n, counted from 0."""
    count = len(setup.electrodes)
    if channels.min() < 0 or channels.max() >= count:
        raise InputError(f"the channels name electrodes outside 1 to {count}; check the setup's count")
    drives, injections = np.unique(channels[:, :2], axis=0, return_inverse=True)
    pairs, measurements = np.unique(channels[:, 2:], axis=0, return_inverse=True)
    places = injections.ravel() * len(pairs) + measurements.ravel()
    drive, measure = pair_patterns(drives, count), pair_patterns(pairs, count)
    return replace(setup, drive=drive, measure=measure, places=tuple(places.tolist()))
