"""The separate hills of a field on the nodes of a mesh."""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array

MOST_HILLS = 16  # of one sign; an image with more is noise


@dataclass(frozen=True, eq=False)
class Hill:
    nodes: Array  # a mask
    peak: float
    border: Array  # (2, edges): those that lead to other hills


def hills(
    field: Array, sign: int, edges: Array, floor: float, merge: float, lowest_peak: float = 0.0
) -> list[Hill]:
    """Watershed basins above `floor`, highest first. A pass above `merge` times the lower peak joins two."""
    values = sign * field
    if values.max() <= max(floor, lowest_peak):
        return []
    low, high = _rising_edges(values, edges, floor)
    summit = _summits(values, low, high)
    crossing = np.flatnonzero(summit.take(low) != summit.take(high))
    crossing = crossing[np.argsort(-values[low[crossing]], kind="stable")]
    passes = np.array([low[crossing], high[crossing]])
    summit = _merged(values, summit, passes, merge)
    tops = np.flatnonzero(np.bincount(summit.take(high)))
    tops = tops[np.argsort(-values[tops])][:MOST_HILLS]
    tops = tops[values[tops] > lowest_peak]
    left, right = summit[passes]
    borders = (passes[:, (left != right) & ((left == top) | (right == top))] for top in tops)
    return [Hill(summit == top, float(field[top]), border) for top, border in zip(tops, borders)]


def _rising_edges(values: Array, edges: Array, floor: float) -> tuple[Array, Array]:
    """The lower and the higher end of each edge above the floor."""
    above = values > floor
    kept = np.flatnonzero(above.take(edges[:, 0]) & above.take(edges[:, 1]))
    first, second = edges[:, 0].take(kept), edges[:, 1].take(kept)
    rises = values.take(second) - values.take(first)
    # On a plateau the index decides, so that no path leads round in a circle.
    high: Array = np.where((rises > 0) | (rises == 0) & (first < second), second, first)
    return first + second - high, high


def _summits(values: Array, low: Array, high: Array) -> Array:
    """Where each node gets to by always going to its highest neighbour."""
    highest, heights = np.zeros(len(values)), values[high]
    np.maximum.at(highest, low, heights)
    steepest = np.flatnonzero(heights == highest[low])
    summit = np.arange(len(values))
    summit[low[steepest]] = high[steepest]
    return _roots(summit)


def _merged(values: Array, summit: Array, passes: Array, merge: float) -> Array:
    """The summits once shallow passes, given highest first, have joined their two sides."""
    sides = summit[passes]
    highest = np.sort(np.unique(sides.min(axis=0) * len(values) + sides.max(axis=0), return_index=True)[1])
    pairs = np.sort(sides[:, highest], axis=0).T
    parent: dict[int, int] = {}
    peaks = dict(zip(pairs.ravel().tolist(), values[pairs].ravel().tolist()))
    for (a, b), height in zip(pairs.tolist(), values[passes[0, highest]].tolist()):
        while a in parent or b in parent:
            a, b = parent.get(a, a), parent.get(b, b)
        lower, upper = (a, b) if peaks[a] < peaks[b] else (b, a)
        if a != b and height >= merge * peaks[lower]:
            parent[lower] = upper
    joined = np.arange(len(values))
    joined[list(parent)] = list(parent.values())
    return _roots(joined)[summit]


def _roots(parents: Array) -> Array:
    while ((higher := parents[parents]) != parents).any():
        parents = higher
    return parents
