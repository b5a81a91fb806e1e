"""What can be told about a rig from its values alone: its protocol, noise, reciprocity and faults."""

from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.bases import linear_basis
from eitshape_lab.calibration.reading import CLOSE, best_fit
from eitshape_lab.electrodes.arcs import electrode_mesh
from eitshape_lab.electrodes.model import ElectrodeModel
from eitshape_lab.electrodes.protocols import named_patterns, step_name, touched, usual_protocols
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.faults import silent_electrodes
from eitshape_lab.errors.noise import MEDIAN_DEVIATION
from eitshape_lab.limits import MAX_ELECTRODES
from eitshape_lab.tank.baseline import Baseline

FEWEST = 8  # electrodes; a list that is too short for them is more likely part of a frame
COARSE_H = 0.12  # radii; enough to tell one protocol from another
SIMPLER = 1.1  # the factor by which a less usual protocol must fit better
OMITTED = (0, 1, 3, 4, 5, 7, 8, 9, 12)  # values of an injection that protocols leave out


def likely_protocol(frame: Array) -> tuple[int, str, str] | None:
    """The number of electrodes, the drive and the measurement that fit a round tank best."""
    best, least = None, 2 * CLOSE
    for count in possible_counts(len(frame)):
        plain = Setup.even(count, "adjacent").unstated()
        transfer = _transfer(plain)
        for names in usual_protocols(count):
            drive, measure = (named_patterns(name, plain.electrodes) for name in names)
            error = best_fit(replace(plain, drive=drive, measure=measure), transfer, frame)
            if error < least - (SIMPLER - 1) * abs(least):
                best, least = (count, *names), error
    return best


def possible_counts(length: int) -> list[int]:
    """Of electrodes, for a frame of this length or with one value more. Powers of 2 come first."""
    counts = [
        count
        for count in range(FEWEST, MAX_ELECTRODES + 1, 2)
        if {length, length - 1} & {count * (count - 3) // 2, *(count * (count - less) for less in OMITTED)}
    ]
    return sorted(counts, key=int.bit_count)


def _transfer(setup: Setup) -> Array:
    mesh = electrode_mesh(setup.arcs, COARSE_H)
    body = ElectrodeModel.on(linear_basis(mesh), setup.arcs).with_contacts(setup.contact)
    return body.transfer(body.fields())


def noise_of(frames: Array) -> float | None:
    """Over the median value, from second differences in time, which a smooth change hardly has."""
    known = frames[:, np.isfinite(frames).all(axis=0) & frames.any(axis=0)]
    if len(frames) < 3 or known.size == 0:
        return None
    jitter = np.median(np.abs(np.diff(np.abs(known), 2, axis=0))) / MEDIAN_DEVIATION / np.sqrt(6)
    return float(jitter / np.median(np.abs(known)))


def reciprocity_of(setup: Setup, grid: Array) -> float | None:
    """The median relative difference of two values with drive and measurement exchanged, if any are."""
    sizes, mirrored = np.abs(grid), np.abs(setup.grid.mirrored(grid))
    both = (sizes + mirrored > 0) & ~setup.driven
    differences = 2 * np.abs(sizes - mirrored)[both] / (sizes + mirrored)[both]
    return float(np.median(differences)) if both.any() else None


def pattern_name(patterns: Array) -> str:
    count, sizes = len(patterns), set(touched(patterns).sum(axis=0))
    if sizes != {2}:
        return "potentials" if sizes == {1} else "on many electrodes at once"
    apart = np.abs(patterns.argmax(axis=0) - patterns.argmin(axis=0))
    steps = np.unique(np.minimum(apart, count - apart))
    return step_name(steps[0], count) if len(steps) == 1 else "pairs at several distances"


def suspects(baseline: Baseline) -> str:
    """In words, and empty if there are none."""
    silent = set(
        silent_electrodes(baseline.setup, baseline.reading.layout.listed, np.isfinite(baseline.empty))
    ) - {
        *baseline.faulty,
        *baseline.swapped,
    }
    groups = {"faulty": baseline.faulty, "swapped": baseline.swapped, "without values": sorted(silent)}
    words = [
        f"{' '.join(str(n + 1) for n in numbers)} ({name})" for name, numbers in groups.items() if numbers
    ]
    return "; ".join(words + [f"{baseline.clipped} values are clipped"] * bool(baseline.clipped))
