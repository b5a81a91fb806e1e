"""Sciospec .eit: a text file for each frame, with its injections."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_TEXT_BYTES
from eitshape.io.numbers.cells import number_in
from eitshape.io.numbers.tables import CUT_OFF
from eitshape.io.text import read_text
from eitshape_lab.devices.recording import Recording, plausible_rate, rising

SHORTEST_HEADER = 9  # lines; it lacks that of the version
# For each measure mode, from one channel of a pair to the other.
STEPS = {"0": None, "1": None, "2": 1, "3": 3, "4": 5}
GROUP = 16  # channels


@dataclass(frozen=True, eq=False)
class _Frame:
    channels: Array
    values: Array
    time: float
    rate: float | None
    frequencies: Array | None


def read_sciospec(paths: Sequence[Path], electrodes: int | None, frequency: int) -> Recording:
    """Of the channels in use, the first are the `electrodes`."""
    frames: list[_Frame] = []
    for path in paths:
        try:
            with located(path.name) if len(paths) > 1 else nullcontext():
                frame = _frame(path, electrodes, frequency)
                if frames and not np.array_equal(frame.channels, frames[0].channels):
                    raise InputError(
                        f"its injections differ from those of {paths[0].name}; the file may be cut off"
                    )
        except InputError:
            if not frames or path != paths[-1] or path.stat().st_size >= paths[0].stat().st_size:
                raise
        else:
            frames.append(frame)
    first = frames[0]
    name = "Sciospec, " + ("single-ended" if first.channels[0, 3] < 0 else "differential")
    values, times = (
        np.array([frame.values for frame in frames]),
        rising(np.array([frame.time for frame in frames])),
    )
    warnings = [CUT_OFF] * (len(frames) < len(paths))
    return Recording(
        name,
        values,
        first.channels,
        None,
        times,
        first.rate,
        first.frequencies,
        saturated_drive=True,
        warnings=warnings,
    )


def _frame(path: Path, electrodes: int | None, frequency: int) -> _Frame:
    lines = [line.strip() for line in read_text(path, MAX_TEXT_BYTES).lstrip().split("\n")]
    length = int(lines[0][:9]) if lines[0].isdecimal() else 0
    header = [""] * (length == SHORTEST_HEADER) + lines[:length]
    if not (SHORTEST_HEADER <= length < len(lines) and header[7].isdecimal()):
        raise InputError("this is not a Sciospec frame, or it is cut off within its header")
    pairs, values = _body([line.split() for line in lines[length:] if line], int(header[7][:9]), frequency)
    named = (re.findall(r"\d{1,4}", line) for line in header if re.match(r"MeasurementChannels\s*:", line))
    in_use = [int(word) for word in next(named, [])] or list(range(1, values.shape[1] + 1))
    columns = np.arange(len(in_use)) if len(in_use) == values.shape[1] else np.array(in_use) - 1
    count = electrodes or min(len(in_use), int(np.isin(in_use, pairs).nonzero()[0].max(initial=0)) + 1)
    if len(in_use) < count or columns.max() >= values.shape[1]:
        raise InputError(
            f"the file has {min(len(in_use), values.shape[1])} channels, but the setup has {count} electrodes"
        )
    places = {channel: place for place, channel in enumerate(in_use[:count])}
    if stray := set(pairs.ravel()) - places.keys():
        raise InputError(f"current enters at channel {max(stray):g}, which is none of the setup's {count}")
    mode, boundary = [*header[13:15], "", ""][:2]
    channels = _channels(np.vectorize(places.get)(pairs), count, mode or "1", number_in(boundary) == 1)
    rate = number_in(header[9])
    return _Frame(
        channels,
        values[:, columns[:count]].ravel(),
        _seconds(header[3]),
        plausible_rate(rate.real) if rate else None,
        _frequencies(header),
    )


def _frequencies(header: list[str]) -> Array | None:
    """From the lowest, the highest, whether the steps are logarithmic, and the count."""
    lowest, highest, logarithmic = (number_in(line) for line in header[4:7])
    if not (isinstance(lowest, float) and isinstance(highest, float) and 0 < lowest <= highest < np.inf):
        return None
    return (np.geomspace if logarithmic else np.linspace)(lowest, highest, int(header[7][:9]))


def _body(body: list[list[str]], count: int, frequency: int) -> tuple[Array, Array]:
    """The pair of each injection, and its complex values at one of the `count` frequencies."""
    if not 1 <= frequency <= count:
        raise InputError(f"there is no frequency {frequency}; the file has {count}")
    widths = {len(line) for place, line in enumerate(body) if place % (count + 1)}
    paired = {len(line) for line in body[:: count + 1]} == {2}
    if len(body) % (count + 1) or len(widths) != 1 or min(widths) % 2 or not paired:
        raise InputError(f"each injection needs a line `a b` and {count} full lines; the file may be cut off")
    pairs, values = (_numbers(body[first :: count + 1]) for first in (0, frequency))
    return pairs, values[:, ::2] + 1j * values[:, 1::2]


def _channels(pairs: Array, count: int, mode: str, in_groups: bool) -> Array:
    """The pairs of a differential mode wrap round all channels, or `in_groups` of 16."""
    mode = mode.removesuffix(".0") if number_in(mode) is not None else "1"
    if mode not in STEPS:
        raise InputError(f"measure mode {mode[:10]} is not known; record single-ended, in mode 1")
    first, step = np.tile(np.arange(count), len(pairs)), STEPS[mode]
    starts = first // GROUP * GROUP * in_groups
    sizes = np.minimum(count - starts, GROUP if in_groups else count)
    second = np.full(len(first), -1) if step is None else starts + (first - starts + step) % sizes
    return np.column_stack([pairs.repeat(count, axis=0), first, second])


def _seconds(text: str) -> float:
    """A seventh number is a decimal fraction, or after a colon or a space a count of milliseconds."""
    numbers = re.findall(r"\d{1,9}", text)
    try:
        whole = datetime.strptime(" ".join(numbers[:6]), "%Y %m %d %H %M %S") - datetime(2000, 1, 1)
    except ValueError:
        return np.nan
    fraction = "".join(numbers[6:7])
    if not re.search(r"[.,]\d+$", text):
        fraction = fraction.zfill(3)
    return whole.total_seconds() + float(f"0.{fraction}0")


def _numbers(lines: list[list[str]]) -> Array:
    values = [[number_in(word) for word in line] for line in lines]
    if not all(isinstance(value, float) and not np.isinf(value) for line in values for value in line):
        raise InputError("text or an infinity stands where a finite number should")
    return np.array(values)
