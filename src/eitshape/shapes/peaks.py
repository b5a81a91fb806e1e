"""The separate hills of a field on the nodes of a mesh."""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array

MOST_HILLS = 16  # of one sign; an image with more is noise


@dataclass(frozen=True, eq=False)
class Hill:
    nodes: Array  # a mask
    peak: float
    border: Array  # the edges that lead to other hills


def hills(field: Array, sign: int, edges: Array, floor: float, merge: float) -> list[Hill]:
    """Watershed basins above `floor`, highest first. A pass above `merge` times the lower peak joins two."""
    values = sign * field
    if values.max() <= floor:
        return []
    low, high = _rising_edges(values, edges, floor)
    summit = _summits(values, low, high)
    crossing = summit[low] != summit[high]
    passes = np.column_stack([low[crossing], high[crossing]])
    passes = passes[np.argsort(-values[passes[:, 0]], kind="stable")]
    summit = _merged(values, summit, passes, merge)
    tops = np.flatnonzero(np.bincount(summit[high]))
    tops = tops[np.argsort(-values[tops])][:MOST_HILLS]
    borders = passes[summit[passes[:, 0]] != summit[passes[:, 1]]]
    return [
        Hill(summit == top, float(field[top]), borders[(summit[borders] == top).any(axis=1)]) for top in tops
    ]


def _rising_edges(values: Array, edges: Array, floor: float) -> tuple[Array, Array]:
    """The lower and the higher end of each edge above the floor."""
    above = values > floor
    first, second = np.compress(above[edges[:, 0]] & above[edges[:, 1]], edges, axis=0).T
    # On a plateau the index decides, so that no path leads round in a circle.
    rising: Array = np.where(values[first] == values[second], first < second, values[first] < values[second])
    low, high = np.where(rising, [first, second], [second, first])
    return low, high


def _summits(values: Array, low: Array, high: Array) -> Array:
    """Where each node gets to by always going to its highest neighbour."""
    highest, heights = np.zeros(len(values)), values[high]
    np.maximum.at(highest, low, heights)
    steepest = np.flatnonzero(heights == highest[low])
    summit = np.arange(len(values))
    summit[low[steepest]] = high[steepest]
    while ((higher := summit[summit]) != summit).any():
        summit = higher
    return summit


def _merged(values: Array, summit: Array, passes: Array, merge: float) -> Array:
    """The summits once shallow passes, given highest first, have joined their two sides."""
    sides = np.sort(summit[passes], axis=1)
    highest = np.sort(np.unique(sides @ [len(values), 1], return_index=True)[1])
    parent = np.arange(len(values))
    for (a, b), height in zip(sides[highest], values[passes[highest, 0]]):
        while parent[a] != a or parent[b] != b:
            a, b = parent[a], parent[b]
        lower, upper = (a, b) if values[a] < values[b] else (b, a)
        if height >= merge * values[lower]:
            parent[lower] = upper
    while (parent[summit] != summit).any():
        summit = parent[summit]
    return summit
