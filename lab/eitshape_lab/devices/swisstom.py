"""Swisstom .eit, version 3: a big-endian header, whose texts are never read, and little-endian records."""

import struct

import numpy as np

from eitshape.common.errors import InputError
from eitshape_lab.devices.recording import CUT_OFF, Recording, plausible_rate, rising

ELECTRODES = 32
HEADER, RATE_AT, SKIP_AT = 2264, 2024, 2040
RECORD_HEAD, BODY_HEAD = struct.Struct(">qi"), struct.Struct("<8s5i7ii")
MEASUREMENTS = 8 * ELECTRODES**2  # bytes


def read_swisstom(raw: bytes) -> Recording:
    if len(raw) < HEADER:
        raise InputError("this Swisstom file is cut off within its header; copy it again")
    skip, count = struct.unpack_from(">ii", raw, SKIP_AT)
    if count != ELECTRODES or not 0 <= skip < count - 1:
        raise InputError(
            f"this Swisstom file states {count} electrodes and a skip of {skip}; only 32 are read"
        )
    starts, times, whole = _records(raw)
    values = np.empty((len(starts), count**2), complex)
    for row, start in zip(values, starts):
        row.view(float)[:] = np.frombuffer(raw, "<i4", MEASUREMENTS // 4, start)
    drives, pairs = np.indices((count, count)).reshape(2, -1)
    channels = np.column_stack([drives, drives + skip + 1, pairs, pairs + skip + 1]) % count
    rate = plausible_rate(struct.unpack_from(">f", raw, RATE_AT)[0])
    stated = struct.unpack_from(">i", raw, 20)[0]
    warnings = [CUT_OFF] * (not whole)
    if whole and stated > len(starts):
        warnings.append(
            f"The file holds {len(starts)} of the {stated} frames that it states, so it may be cut off."
        )
    seconds = rising(np.array(times) / 1000)
    return Recording(
        "Swisstom, version 3",
        values,
        channels,
        "swisstom",
        seconds,
        rate,
        saturated_drive=True,
        warnings=warnings,
    )


def _records(raw: bytes) -> tuple[list[int], list[int], bool]:
    """Where each frame's measurements start, its time, and whether the last record is whole."""
    starts: list[int] = []
    times, place = [], HEADER
    while place + RECORD_HEAD.size + BODY_HEAD.size <= len(raw):
        time, length = RECORD_HEAD.unpack_from(raw, place)
        body = place + RECORD_HEAD.size
        mark, _, own_length, _, _, _, *blocks, _ = BODY_HEAD.unpack_from(raw, body)
        sized = min(blocks) >= 0 and blocks[-1] == MEASUREMENTS and BODY_HEAD.size + sum(blocks) <= length
        if mark != b"siwSmots" or own_length != length or not sized:
            raise InputError(f"frame {len(starts) + 1} of this Swisstom file is damaged; copy it again")
        if body + length > len(raw):
            break
        starts.append(body + BODY_HEAD.size + sum(blocks[:-1]))
        times.append(time)
        place = body + length
    if not starts:
        raise InputError("the file is cut off before the end of its first frame; copy it again")
    return starts, times, place == len(raw)
