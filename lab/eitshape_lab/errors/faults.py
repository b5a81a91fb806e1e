"""Values that are no measurement: clipped ones, and those of a loose electrode or of swapped cables."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from eitshape.common.arrays import Array
from eitshape_lab.calibration.reading import centred
from eitshape_lab.electrodes.model import current_basis
from eitshape_lab.electrodes.protocols import touched
from eitshape_lab.electrodes.setup import Setup

LEAST_TIES = 4  # reciprocity alone makes pairs of equal values
TIE_EXCESS = 3  # times the ties of the next few values, which rounding or symmetry would make as well
NEXT_VALUES = 8
SAME = 1e-9  # relative; values nearer than this are tied
FAULTY = 8.0  # times the usual noise, on every pattern of an electrode
LOOSE_MEDIAN = 0.4  # of a value's deviation: the median of the part of its error that breaks reciprocity
GROSS = 0.3  # of its usual size, for the change of a value
LEAST_SWAP_GAIN = 2.0  # about what four values that have doubled give
SWAP_MISFIT = 0.35  # the share of the misfit on two electrodes' values that may remain if they are swapped


def clipped(values: Array) -> Array:
    """Which of the listed values sit at a ceiling, of either sign."""
    found = np.zeros(values.shape, dtype=bool)
    for side in (values.real, -values.real):
        top = np.fmax.reduce(side)
        at_top = side > top * (1 - SAME)
        if top > 0 and at_top.sum() >= LEAST_TIES:
            ties = np.unique(np.round(side[side < top * (1 - SAME)] / (top * SAME)), return_counts=True)[1]
            found |= at_top & (len(ties) > 0 and at_top.sum() > TIE_EXCESS * np.median(ties[-NEXT_VALUES:]))
    return found


def faulty_electrodes(setup: Setup, factors: Array, least: float) -> tuple[int, ...]:
    """Those on which every measurement or every injection is far noisier than usual, and by at least `least`.

    The factors are a grid, infinite where a value is not used. Many at once would mean a wrong setup.
    """
    factors = np.where(np.isfinite(factors), factors, np.nan)
    if not (factors >= FAULTY).any():
        return ()
    by_injection, by_measurement = setup.grid.pattern_medians(factors)
    kinds = [(setup.measure, by_measurement), (setup.drive, by_injection)]
    levels = []
    for patterns, medians in kinds if setup.by_pairs else kinds[:1]:
        own = np.where(touched(patterns), medians, np.nan)
        # One noisy pair does not say which of its two electrodes is at fault.
        telling = np.isfinite(own).sum(axis=1) >= min(2, touched(patterns).sum(axis=0).max())
        levels.append(np.where(telling, np.fmin.reduce(own, axis=1), 0))
    found = np.flatnonzero(np.max(levels, axis=0) >= max(FAULTY, least))
    return tuple(found.tolist()) if len(found) <= len(setup.electrodes) / 4 else ()


def loose_electrodes(setup: Setup, errors: Array, least: float) -> list[tuple[int, ...]]:
    """Returns the `faulty_electrodes` of many frames, from a row of relative errors for each.

    An error is infinite where a value is not used. That of a faulty electrode is at `least` so large.
    """
    found: list[tuple[int, ...]] = [()] * len(errors)
    if not len(errors):
        return found
    used = errors[:, np.isfinite(errors[0])]
    usual = np.median(used, axis=1) + np.finfo(float).tiny
    is_large = used > np.maximum(FAULTY * usual, LOOSE_MEDIAN * least)[:, None]
    # Half the values of one pattern must be large, which rules out most frames at once.
    for row in np.flatnonzero(is_large.sum(axis=1) >= used.shape[1] / len(setup.electrodes) / 2):
        factors = (errors[row] / usual[row]).reshape(setup.driven.shape)
        found[row] = faulty_electrodes(setup, factors, LOOSE_MEDIAN * least / usual[row])
    return found


@dataclass(frozen=True, eq=False)
class Swaps:
    """For each two electrodes, the values that their exchange would change grossly."""

    setup: Setup
    pairs: list[tuple[int, int]]
    expected: Array
    sizes: Array
    owners: Array  # the pair of each entry
    places: Array  # in the flattened grid
    values: Array

    @classmethod
    def of(cls, setup: Setup, transfer: Array, sizes: Array) -> "Swaps":
        basis, everywhere = current_basis(len(setup.electrodes)), np.ones(sizes.shape, dtype=bool)
        resistances = basis @ transfer @ basis.T
        expected = centred(setup, setup.voltages(transfer), everywhere)
        pairs, places, values = list(combinations(range(len(basis)), 2)), [], []
        drive = sparse.csr_array(setup.drive.T)
        for pair in pairs:
            order = np.arange(len(basis))
            order[list(pair)] = pair[::-1]
            potentials = drive @ resistances[np.ix_(order, order)]
            grid = centred(setup, setup.grid.read(potentials, setup.measure), everywhere)
            places.append(np.flatnonzero(np.abs(grid - expected) > GROSS * sizes))
            values.append(grid.ravel()[places[-1]])
        owners = np.repeat(np.arange(len(pairs)), [len(item) for item in places])
        return cls(setup, pairs, expected, sizes, owners, np.concatenate(places), np.concatenate(values))

    def explaining(self, change: Array) -> tuple[int, ...]:
        """The two whose exchange explains most of a change, or none. A rig may have lost the signs."""
        found = (self.expected - centred(self.setup, change, np.isfinite(change))).ravel()[self.places]
        sizes = np.hypot(self.sizes.ravel()[self.places], found)

        def misfits(errors: Array) -> Array:
            return np.bincount(self.owners, np.nan_to_num(np.abs(errors) / sizes), len(self.pairs))

        before = misfits(found - self.expected.ravel()[self.places])
        after = misfits(np.abs(found) - np.abs(self.values))
        testable = np.bincount(self.owners, np.isfinite(found) - 0.5, len(self.pairs)) > 0
        gains = (before - after) * (testable & (after < SWAP_MISFIT * before))
        return self.pairs[gains.argmax()] if gains.max() > LEAST_SWAP_GAIN else ()


def dead_electrodes(setup: Setup, dead: Array, used: Array) -> tuple[int, ...]:
    """They keep reciprocity, so they show only in having lost most of their values."""
    return faulty_electrodes(setup, np.where(used, np.where(dead, FAULTY, 1), np.inf), FAULTY)


def silent_electrodes(setup: Setup, listed: Array, used: Array) -> tuple[int, ...]:
    """Those that measure, but on which no value is left."""
    patterns = touched(setup.measure)
    measuring, left = (
        patterns[:, np.unique(setup.grid.measurements[grid])].any(axis=1) for grid in (listed, used)
    )
    return tuple(np.flatnonzero(measuring & ~left).tolist())
