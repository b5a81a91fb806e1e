"""Sciospec .eit files: one frame of potentials against ground, with its injections."""

import re
from pathlib import Path

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.numbers.cells import number_in
from eitshape.io.text import read_text
from eitshape.limits import MAX_TEXT_BYTES


def read_eit(path: Path, electrodes: int, frequency: int = 1) -> tuple[Array, Array]:
    """The pairs (injections, 2), counted from 0, and the complex potentials (injections, electrodes)."""
    lines = [line.strip() for line in read_text(path, MAX_TEXT_BYTES).lstrip().split("\n")]
    if not (lines[0].isdecimal() and 10 <= int(lines[0][:9]) < len(lines) and lines[7].isdecimal()):
        raise InputError("this is not a Sciospec frame, or it is cut off within its header")
    header, count = lines[: int(lines[0])], int(lines[7][:9])
    body = [line.split() for line in lines[len(header) :] if line]
    if not 1 <= frequency <= count:
        raise InputError(f"there is no frequency {frequency}; the file has {count}")
    widths = {len(line) for place, line in enumerate(body) if place % (count + 1)}
    if (
        len(body) % (count + 1)
        or len(widths) != 1
        or min(widths) % 2
        or {len(a) for a in body[:: count + 1]} != {2}
    ):
        raise InputError(f"each injection needs a line `a b` and {count} full lines; the file may be cut off")
    pairs, values = (_numbers(body[first :: count + 1]) for first in (0, frequency))
    potentials = values[:, ::2] + 1j * values[:, 1::2]
    named = (re.findall(r"\d{1,4}", line) for line in header if re.match(r"MeasurementChannels\s*:", line))
    channels = [int(word) for word in next(named, [])] or list(range(1, potentials.shape[1] + 1))
    columns = np.arange(len(channels)) if len(channels) == potentials.shape[1] else np.array(channels) - 1
    if len(channels) < electrodes or columns.max() >= potentials.shape[1]:
        found = min(len(channels), potentials.shape[1])
        raise InputError(f"the file has {found} channels, but the setup has {electrodes} electrodes")
    places = {channel: place for place, channel in enumerate(channels[:electrodes])}
    if stray := set(pairs.ravel()) - places.keys():
        raise InputError(
            f"current enters at channel {max(stray):g}, which is none of the setup's {electrodes}"
        )
    return np.vectorize(places.get)(pairs), potentials[:, columns[:electrodes]]


def _numbers(lines: list[list[str]]) -> Array:
    values = [[number_in(word) for word in line] for line in lines]
    for line, numbers in zip(lines, values):
        for word, value in zip(line, numbers):
            if not isinstance(value, float) or np.isinf(value):
                raise InputError(f"{word[:40]!r} stands where a finite number should")
    return np.array(values)
