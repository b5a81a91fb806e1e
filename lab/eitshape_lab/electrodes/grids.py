"""How the values of a frame are held: in a grid, whose entries each have an injection and a measurement."""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array

# Of a list's injections, so many get an error of their own. The others have the fewest values, and share one.
MOST_SOURCES = 300


class FullGrid:
    """Every measurement for every injection, with a row for each injection."""

    def __init__(self, drive: Array, measure: Array) -> None:
        self._drive, self._measure = drive, measure
        self.injections, self.measurements = np.indices((drive.shape[1], measure.shape[1]))
        self.sources = self.injections  # entries with the same number share an error of the current

    def read(self, potentials: Array, measure: Array) -> Array:
        """Returns the grids for potentials (…, injections, electrodes), with these measurement weights."""
        return potentials @ measure

    def pattern_medians(self, grid: Array) -> tuple[Array, Array]:
        """Returns the lower median of the finite values of each injection, and of each measurement."""
        return medians(grid, axis=1), medians(grid, axis=0)

    def mirrored(self, grids: Array) -> Array:
        """Returns each value as its reciprocal gives it, with drive and measurement exchanged, or NaN."""
        overlaps = self._drive.T @ self._measure
        norms = np.outer(*(np.linalg.norm(item, axis=0) for item in (self._drive, self._measure)))
        rows, columns = np.nonzero(np.isclose(np.abs(overlaps), norms))
        factors = overlaps[rows, columns] / (self._measure[:, columns] ** 2).sum(axis=0)
        mirrored = np.full(grids.shape, np.nan)
        mirrored[..., rows[:, None], columns] = (
            grids[..., rows, columns[:, None]] * factors[:, None] / factors
        )
        return mirrored


class ListedGrid:
    """One row that holds each listed channel once, sorted by injection. It serves as a `FullGrid` does.

    Its size is that of the list, however many drives and pairs the list mixes.
    """

    def __init__(self, drive: Array, measure: Array, places: Array) -> None:
        """`places` are those of the channels in the flattened full grid. All patterns are pairs."""
        distinct, self.listed = np.unique(places, return_inverse=True)
        self.injections, self.measurements = np.divmod(distinct[None], measure.shape[1])
        self._electrodes = len(drive)
        self._driven = _ends(drive)[:, self.injections]
        self._measuring = _ends(measure)[:, self.measurements]

    @cached_property
    def sources(self) -> Array:
        counts = np.bincount(self.injections[0])
        if len(counts) <= MOST_SOURCES:
            return self.injections
        ranks = np.argsort(np.argsort(-counts, kind="stable"))
        return np.minimum(ranks, MOST_SOURCES)[self.injections]

    def read(self, potentials: Array, measure: Array) -> Array:
        first, second = (
            potentials[..., self.injections, end] * measure[end, self.measurements] for end in self._measuring
        )
        return first + second

    def pattern_medians(self, grid: Array) -> tuple[Array, Array]:
        return _group_medians(grid[0], self.injections[0]), _group_medians(grid[0], self.measurements[0])

    def mirrored(self, grids: Array) -> Array:
        count = self._electrodes
        drives, pairs = (
            ends.min(axis=0) * count + ends.max(axis=0) for ends in (self._driven, self._measuring)
        )
        own, wanted = (drives * count**2 + pairs)[0], (pairs * count**2 + drives)[0]
        order = np.argsort(own)
        partners = order[np.searchsorted(own[order], wanted).clip(max=len(own) - 1)]
        signs = (np.sign(np.diff(self._driven, axis=0)) * np.sign(np.diff(self._measuring, axis=0))).ravel()
        return np.where(own[partners] == wanted, grids[..., partners] * signs[partners] * signs, np.nan)


def medians(values: Array, axis: int) -> Array:
    """NaN sorts last, so this is the lower median of the others, without the cost of `nanmedian`."""
    middle = np.maximum(np.isfinite(values).sum(axis=axis, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=axis), middle, axis).squeeze(axis)


def _group_medians(values: Array, groups: Array) -> Array:
    """Returns the lower median of the finite values in each group. No group may be empty."""
    sizes, finite = np.bincount(groups), np.bincount(groups, np.isfinite(values)).astype(int)
    starts = np.cumsum(sizes) - sizes
    return values[np.lexsort((values, groups))][starts + np.maximum(finite - 1, 0) // 2]


def _ends(pairs: Array) -> Array:
    """Returns (2, patterns): the positive and the negative electrode of each pair."""
    return np.array([pairs.argmax(axis=0), pairs.argmin(axis=0)])
