"""Dräger PulmoVista .eit, versions 32 and 51. The header names the patient, so only its rate is read."""

import re
import struct

import numpy as np

from eitshape.common.errors import InputError
from eitshape_lab.devices.recording import Recording, adjacent_channels, plausible_rate, rising, whole_frames

FRAME_BYTES = {32: 5200, 51: 5495}
DOUBLES = 601  # the time of day, and the device's readings
FIRST, SECOND = 0.00098242, -0.00019607  # of the two readings in a voltage, as EIDORS has fitted them
SECOND_AT = 322
DAY = 86400  # seconds
UNTRIED = (
    "The reader for version 32 follows published descriptions, and has not met a real file. "
    "Check the picture against the device's own."
)
WAY_ROUND = "read it with EIDORS's eidors_readdata, and save the voltages with `save -v7`"


def read_draeger(raw: bytes) -> Recording:
    version, header = struct.unpack_from("<ii", raw)
    if version not in FRAME_BYTES:
        raise InputError(
            f"this is a Dräger file of version {version}, and only 32 and 51 are read; {WAY_ROUND}"
        )
    if not 12 <= header <= len(raw) - 8 or raw[header : header + 2] != b"**":
        raise InputError("this Dräger file is damaged, or cut off within its header; copy it again")
    frames, warnings = whole_frames(memoryview(raw)[header + 8 :], FRAME_BYTES[version], "u1")
    doubles = np.ascontiguousarray(frames[:, : 8 * DOUBLES]).view("<f8")
    days, readings = doubles[:, 0], doubles[:, 1:]
    with np.errstate(all="ignore"):
        values = FIRST * readings[:, :208] + SECOND * readings[:, SECOND_AT : SECOND_AT + 208]
        times = rising(DAY * np.unwrap(days, period=1))
    found = re.search(rb"Framerate \[Hz\]:\s*(\d+(?:\.\d+)?)", raw[12:header])
    rate = plausible_rate(float(found[1])) if found else None
    name = f"Dräger, version {version}"
    warnings += [UNTRIED] * (version == 32)
    return Recording(
        name, values, adjacent_channels(), "draeger", times, rate, states_patterns=False, warnings=warnings
    )
