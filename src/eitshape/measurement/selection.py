"""Frames picked by their numbers, counted from 1, with both ends included."""

import re

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located

_RUN = re.compile(r"(?P<first>\d{1,9})?(?P<dash>[-–](?P<last>\d{1,9})?)?(?::(?P<step>\d{1,9}))?")


def pick_frames(text: str | None, count: int, option: str) -> Array:
    """The rows, from 0, of `all`, `7`, `1-20`, `100-`, `1-500:10`, or several of these joined by commas."""
    with located(option):
        runs = [_run(part, count) for part in re.sub(r"\s", "", "all" if text is None else text).split(",")]
    return np.unique(np.concatenate(runs))


def _run(text: str, count: int) -> Array:
    found = _RUN.fullmatch(re.sub("(?i)^all", "-", text))
    if not found or not (found["first"] or found["dash"]):
        raise InputError(f"{text[:40]!r} names no frames; write them as 1-20, 1-500:10 or all")
    first, step = int(found["first"] or 1), int(found["step"] or 1)
    last = int(found["last"] or (count if found["dash"] else first))
    if max(first, last) > count:
        raise InputError(f"there is no frame {max(first, last)}; the file has {count}")
    if not 1 <= first <= last or step < 1:
        raise InputError(f"frames count upwards from 1, in steps of at least 1, so {text} names none")
    return np.arange(first - 1, last, step)
