"""OpenEIT text: a frame on each line, after the label `magnitudes`. The file does not state its patterns."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_TEXT_BYTES
from eitshape.io.text import read_text
from eitshape_lab.devices.recording import Recording

TWO_TERMINAL = 28  # values: each pair of 8 electrodes, measured where it is driven


def read_openeit(path: Path) -> Recording:
    text = read_text(path, MAX_TEXT_BYTES)
    lines = re.split(r"(?i)(?=magnitudes)|\n", text)  # a logger may lose line ends
    rows = dict(enumerate((_numbers(line) for line in lines if line.strip()), start=1))
    lengths = Counter(len(row) for row in rows.values() if len(row))
    if not lengths:
        raise InputError("no line of this OpenEIT file holds a list of numbers")
    usual = max(lengths, key=lambda length: (lengths[length], length))
    values = np.array([row for row in rows.values() if len(row) == usual])
    short = [number for number, row in rows.items() if len(row) != usual]
    warnings = (
        [f"Frames that are cut off or damaged are left out: {len(short)}, from frame {short[0]} on."]
        if short
        else []
    )
    if usual != TWO_TERMINAL:
        return Recording("OpenEIT", values, warnings=warnings)
    channels = np.tile(np.column_stack(np.triu_indices(8, 1)), 2)
    return Recording("OpenEIT, two-terminal", values, channels, own_gains=True, warnings=warnings)


def _numbers(line: str) -> Array:
    try:
        return np.array([float(word) for word in re.split("[,;]", line.rpartition(":")[2]) if word.strip()])
    except ValueError:
        return np.zeros(0)
