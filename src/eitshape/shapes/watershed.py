"""The watershed transform of a field on the nodes of a mesh, with merging by saddle height."""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array

MAX_BASINS = 16  # of one sign; an image with more is noise


@dataclass(frozen=True, eq=False)
class Basin:
    """The nodes from which steepest ascent leads to one maximum."""

    nodes: Array  # a mask
    peak: float
    border: Array  # (2, edges): those that lead to other basins


def basins(
    field: Array, sign: int, edges: Array, floor: float, merge: float, lowest_peak: float = 0.0
) -> list[Basin]:
    """The basins of sign · field above `floor`, highest first.

    Two merge if the saddle between them is above `merge` times the lower maximum.
    """
    values = sign * field
    if values.max() <= max(floor, lowest_peak):
        return []
    low, high = _rising_edges(values, edges, floor)
    maximum = _steepest_ascent(values, low, high)
    crossing = np.flatnonzero(maximum.take(low) != maximum.take(high))
    crossing = crossing[np.argsort(-values[low[crossing]], kind="stable")]
    saddles = np.array([low[crossing], high[crossing]])
    maximum = _merge_shallow(values, maximum, saddles, merge)
    maxima = np.flatnonzero(np.bincount(maximum.take(high)))
    maxima = maxima[np.argsort(-values[maxima])][:MAX_BASINS]
    maxima = maxima[values[maxima] > lowest_peak]
    left, right = maximum[saddles]
    borders = (saddles[:, (left != right) & ((left == top) | (right == top))] for top in maxima)
    return [Basin(maximum == top, float(field[top]), border) for top, border in zip(maxima, borders)]


def _rising_edges(values: Array, edges: Array, floor: float) -> tuple[Array, Array]:
    """The lower and the higher end of each edge above the floor."""
    above = values > floor
    kept = np.flatnonzero(above.take(edges[:, 0]) & above.take(edges[:, 1]))
    first, second = edges[:, 0].take(kept), edges[:, 1].take(kept)
    rises = values.take(second) - values.take(first)
    # On a plateau the index decides, so that no path leads round in a circle.
    high: Array = np.where((rises > 0) | (rises == 0) & (first < second), second, first)
    return first + second - high, high


def _steepest_ascent(values: Array, low: Array, high: Array) -> Array:
    """The local maximum that each node reaches by always stepping to its highest neighbour."""
    highest, heights = np.zeros(len(values)), values[high]
    np.maximum.at(highest, low, heights)
    steepest = np.flatnonzero(heights == highest[low])
    maximum = np.arange(len(values))
    maximum[low[steepest]] = high[steepest]
    return _roots(maximum)


def _merge_shallow(values: Array, maximum: Array, saddles: Array, merge: float) -> Array:
    """Union-find over the saddles, highest first. Returns the maximum of each node after the merges."""
    sides = maximum[saddles]
    highest = np.sort(np.unique(sides.min(axis=0) * len(values) + sides.max(axis=0), return_index=True)[1])
    pairs = np.sort(sides[:, highest], axis=0).T
    parent: dict[int, int] = {}
    peaks = dict(zip(pairs.ravel().tolist(), values[pairs].ravel().tolist()))
    for (a, b), height in zip(pairs.tolist(), values[saddles[0, highest]].tolist()):
        while a in parent or b in parent:
            a, b = parent.get(a, a), parent.get(b, b)
        lower, upper = (a, b) if peaks[a] < peaks[b] else (b, a)
        if a != b and height >= merge * peaks[lower]:
            parent[lower] = upper
    joined = np.arange(len(values))
    joined[list(parent)] = list(parent.values())
    return _roots(joined)[maximum]


def _roots(parents: Array) -> Array:
    while ((higher := parents[parents]) != parents).any():
        parents = higher
    return parents
