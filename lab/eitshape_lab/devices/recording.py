"""What every reader returns. It has no room for the free text of a header, which may name a patient."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.mapped import blocks_of
from eitshape.io.numbers.tables import CUT_OFF

MOST_RATE = 1e5  # frames a second; more is no rate, but damage


@dataclass(frozen=True, eq=False)
class Recording:
    format: str
    values: Array  # (frames, values) from a device; from other files, as they hold them
    channels: Array | None = None  # (values, 4): a, b, m, n from 0. An n of −1 is the ground
    preset: str | None = None
    times: Array | None = None  # seconds from the first frame
    rate: float | None = None
    frequencies: Array | None = None  # in Hz: all that the file has, of which `values` holds one
    reference: Array | None = None  # if the file holds one beside its frames
    places: Array | None = None  # (electrodes, 2 or 3), if the file states them
    current: float | None = None  # that made the values, if the file states it; 1 if they are divided by it
    states_patterns: bool = True  # or else the channels are only those that the device is known to use
    own_gains: bool = False
    saturated_drive: bool = False  # whether the values on driven electrodes are worthless
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def clock(self, frames: int) -> Array | None:
        """The seconds of so many frames, if the file gives them or its rate."""
        if self.times is not None and len(self.times) == frames:
            return self.times
        return None if self.rate is None else np.arange(frames) / self.rate


def whole_frames(raw: bytes | memoryview, size: int, kind: str) -> tuple[Array, list[str]]:
    """Frames of `size` bytes as rows of numbers of that kind, and a warning if the last is cut off."""
    count = len(raw) // size
    if count == 0:
        raise InputError("the file is cut off before the end of its first frame; copy it again")
    frames = np.frombuffer(raw[: count * size], kind).reshape(count, -1)
    return frames, [CUT_OFF] if len(raw) > count * size else []


def adjacent_channels(half: bool = False) -> Array:
    """16 electrodes, each drive's list beginning just after it; with `half`, without reciprocals."""
    drives, steps = np.indices((16, 13)).reshape(2, -1)
    pairs = drives + steps + 2
    rows = np.column_stack([drives, drives + 1, pairs, pairs + 1]) % 16
    return rows[pairs < 16] if half else rows


def plausible_rate(rate: float) -> float | None:
    return float(rate) if 0 < rate < MOST_RATE else None


def rising(times: Array) -> Array | None:
    """From the first, or None if they are no clock's."""
    steps = np.diff(times)
    sound = np.isfinite(times).all() and (steps >= 0).all() and (len(times) == 1 or steps.any())
    return times - times[0] if sound else None


def check_magnitudes(values: Array, device: str) -> None:
    """A file without a header can be told only by its numbers."""
    for block in blocks_of(values):
        with np.errstate(invalid="ignore"):
            plausible = (block == 0) | (block > 1e-12) & (block < 1e9)
        if plausible.mean(axis=1).max() >= 0.9:
            return
    raise InputError(f"these are not the magnitudes that a {device} records; the file may be damaged")


def per_current(values: Array, currents: Array) -> tuple[Array, float | None]:
    """Values that are divided by their currents if these vary, and the current that they then stand for."""
    currents = np.where(currents.real == 0, np.nan, currents.real)
    known = np.unique(currents[np.isfinite(currents)])
    if len(known) < 2:
        return values, float(known[0]) if len(known) else None
    return values / currents, 1.0
