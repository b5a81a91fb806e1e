"""Drive and measurement patterns: a column for each pattern, a row for each electrode."""

import re
from collections.abc import Iterator

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape_lab.electrodes.kinds import AnyElectrodes

NAMES = ("adjacent", "opposite", "skip-N", "trigonometric", "potentials")
ROUNDING = 1e-9  # of the largest weight; a smaller one is a zero of a sine


def named_patterns(name: str, electrodes: AnyElectrodes) -> Array:
    """skip-N leaves N electrodes between the two of a pair, so skip-0 is adjacent."""
    count = len(electrodes)
    if skip := re.fullmatch(r"skip[-_ ]?(\d{1,4})", name.strip().lower()):
        return stepped_pairs(count, int(skip[1]) + 1)
    name = choice("pattern", name, NAMES)
    if name == "skip-N":
        raise InputError("write a number for N, as in skip-2")
    if name == "opposite" and count % 2:
        raise InputError("opposite pairs need an even number of electrodes")
    if name == "potentials":
        return np.eye(count)
    if name == "trigonometric":
        return _trigonometric(electrodes)
    return stepped_pairs(count, 1 if name == "adjacent" else count // 2)


def stepped_pairs(count: int, step: int) -> Array:
    if step >= count:
        raise InputError(f"with {count} electrodes a pair can skip at most {count - 2}")
    first = np.arange(count)
    return pair_patterns(np.column_stack([first, (first + step) % count]), count)


def pair_patterns(pairs: Array, count: int) -> Array:
    """+1 at the first electrode of each pair and −1 at the second; they are counted from 0."""
    if pairs.min() < 0 or pairs.max() >= count or (pairs[:, 0] == pairs[:, 1]).any():
        raise InputError(f"a pair needs two different electrodes, numbered from 1 to {count}")
    return np.eye(count)[:, pairs[:, 0]] - np.eye(count)[:, pairs[:, 1]]


def touched(patterns: Array) -> Array:
    return np.abs(patterns) > ROUNDING * np.abs(patterns).max()


def _trigonometric(electrodes: AnyElectrodes) -> Array:
    """cos θ, cos 2θ, …, then sin θ, sin 2θ, …, for equal steps of θ that begin where electrode 1 is."""
    count, domain = len(electrodes), electrodes.domain
    turns = (electrodes.centers - (0 if domain.outline is None else electrodes.centers[0])) / domain.perimeter
    direction = 1 if (turns[1] - turns[0]) % 1 < 0.5 else -1
    angles = 2 * np.pi * (turns[0] + direction * np.arange(count) / count)
    phases = np.outer(angles, np.arange(1, (count + 1) // 2))
    highest = [(-1.0) ** np.arange(1, count + 1)[:, None]] * (count % 2 == 0)
    return np.hstack([np.cos(phases), *highest, np.sin(phases)])


def usual_protocols(count: int) -> Iterator[tuple[str, str]]:
    """The names of a drive and a measurement, the most usual first."""
    for step in range(1, count // 2 + 1):
        drive = step_name(step, count)
        yield from ((drive, measure) for measure in dict.fromkeys(["adjacent", drive, "potentials"]))
    yield from (("trigonometric", measure) for measure in ("potentials", "adjacent"))


def step_name(step: int, count: int) -> str:
    return "adjacent" if step == 1 else "opposite" if 2 * step == count else f"skip-{step - 1}"
