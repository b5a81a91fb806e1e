"""The watershed transform of a field on the nodes of a mesh, with merging by saddle height."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Basin:
    """The nodes from which steepest ascent leads to one maximum."""

    nodes: Array
    peak: float
    border: Array  # its nodes that touch another basin
    splits: list[tuple[float, float]]  # saddle and maximum of each merged part, as heights above 0


def basins(
    field: Array,
    sign: int,
    edges: Array,
    floor: float,
    merge: float,
    lowest_peak: float = 0.0,
    ceiling: float = np.inf,
    sides: Array | None = None,
    most: int | None = None,
) -> list[Basin]:
    """The basins of sign · field above `floor`, highest first; no more than `most`.

    Two merge if the saddle between them is above `merge` times the lower maximum, or times the `ceiling`.
    With `sides`, a label for each node, two that touch also merge if their maxima have the same label.
    """
    values = sign * field
    if values.max() <= max(floor, lowest_peak):
        return []
    # All that follows is on the nodes above the floor alone, in their order. They are often few.
    is_above = values > floor
    nodes, numbers = np.flatnonzero(is_above), np.cumsum(is_above) - 1
    linked = np.flatnonzero(is_above.take(edges[:, 0]) & is_above.take(edges[:, 1]))
    values, sides = values.take(nodes), None if sides is None else sides.take(nodes)
    low, high = _rising_edges(values, *(numbers.take(ends.take(linked)) for ends in edges.T))
    maximum = _steepest_ascent(values, low, high)
    crossing = np.flatnonzero(maximum.take(low) != maximum.take(high))
    crossing = crossing[np.argsort(-values[low[crossing]], kind="stable")]
    saddles = np.array([low[crossing], high[crossing]])
    maximum, merges = _merge_shallow(values, maximum, saddles, merge, ceiling, sides)
    maxima = np.flatnonzero(np.bincount(maximum.take(high)))
    maxima = maxima[np.argsort(-values[maxima])][:most]
    maxima = maxima[values[maxima] > lowest_peak]
    left, right = maximum[saddles]
    touching = saddles[:, left != right].ravel()
    splits = defaultdict(list)
    for lower, height in merges.items():
        splits[maximum[lower]].append((height, float(values[lower])))
    owners = maximum[touching]
    return [
        Basin(nodes[maximum == top], sign * float(values[top]), nodes[touching[owners == top]], splits[top])
        for top in maxima.tolist()
    ]


def _rising_edges(values: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """Returns the lower and the higher end of each edge."""
    rises = values.take(second) - values.take(first)
    # On a plateau the index decides, so that no path leads round in a circle.
    high: Array = np.where((rises > 0) | (rises == 0) & (first < second), second, first)
    return first + second - high, high


def _steepest_ascent(values: Array, low: Array, high: Array) -> Array:
    """The local maximum that each node reaches by always stepping to its highest neighbour."""
    highest, heights = np.zeros(len(values)), values.take(high)
    np.maximum.at(highest, low, heights)
    steepest = np.flatnonzero(heights == highest.take(low))
    maximum = np.arange(len(values))
    maximum[low.take(steepest)] = high.take(steepest)
    return roots_of(maximum)


def _merge_shallow(
    values: Array, maximum: Array, saddles: Array, merge: float, ceiling: float, sides: Array | None
) -> tuple[Array, dict[int, float]]:
    """Union-find over the saddles, highest first.

    Returns each node's maximum after the merges, and the saddle height at which each lost maximum merged.
    """
    if not saddles.size:
        return maximum, {}
    ends = maximum.take(saddles)
    highest = np.sort(np.unique(ends.min(axis=0) * len(values) + ends.max(axis=0), return_index=True)[1])
    pairs = np.sort(ends[:, highest], axis=0).T
    parent: dict[int, int] = {}
    merges = {}
    peaks = dict(zip(pairs.ravel().tolist(), values[pairs].ravel().tolist()))
    for (a, b), height in zip(pairs.tolist(), values[saddles[0, highest]].tolist()):
        while a in parent or b in parent:
            a, b = parent.get(a, a), parent.get(b, b)
        lower, upper = (a, b) if peaks[a] < peaks[b] else (b, a)
        same_side = sides is not None and sides[a] == sides[b]
        if a != b and (same_side or height >= merge * min(peaks[lower], ceiling)):
            parent[lower], merges[lower] = upper, height
    joined = np.arange(len(values))
    joined[list(parent)] = list(parent.values())
    return roots_of(joined)[maximum], merges


def roots_of(parents: Array) -> Array:
    """Follows each node of a forest up to its root, which is its own parent."""
    while ((higher := parents.take(parents)) != parents).any():
        parents = higher
    return parents
