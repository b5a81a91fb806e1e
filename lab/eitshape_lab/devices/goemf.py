"""Goe-MF II .get: no header, and frames of 256 floats, of which the first 208 are the voltages."""

import re
from pathlib import Path

import numpy as np

from eitshape.common.mapped import BLOCK, in_double
from eitshape_lab.devices.recording import (
    Recording,
    adjacent_channels,
    check_magnitudes,
    plausible_rate,
    whole_frames,
)

NAME = "Goe-MF II"
PROTOCOL_BYTES = 2**16  # of a .prl file, within which the rate stands


def read_goemf(path: Path, raw: bytes) -> Recording:
    frames, warnings = whole_frames(raw, 1024, "<f4")
    values, channels = frames[:, :208], adjacent_channels()
    check_magnitudes(values, NAME)
    reciprocal = channels[:, 2] < channels[:, 0]
    if half := np.mean(values[:BLOCK, reciprocal] == 0) > 0.9:
        values, channels = values[:, ~reciprocal], channels[~reciprocal]
    name = f"{NAME} without reciprocals" if half else NAME
    return Recording(
        name,
        in_double(values),
        channels,
        "goemf",
        rate=_rate(path),
        states_patterns=False,
        warnings=warnings,
    )


def _rate(path: Path) -> float | None:
    for beside in (path.with_suffix(".prl"), path.with_suffix(".PRL")):
        if beside.is_file():
            with beside.open("rb") as stream:
                found = re.search(rb"Framerate\s*=\s*(\d+(?:[.,]\d+)?)", stream.read(PROTOCOL_BYTES))
            return plausible_rate(float(found[1].replace(b",", b"."))) if found else None
    return None
