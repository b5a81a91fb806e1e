"""The separate hills of a field on the nodes of a mesh."""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array

MOST_HILLS = 16


@dataclass(frozen=True, eq=False)
class Hill:
    nodes: Array  # a mask
    peak: float
    border: Array  # the edges that lead to other hills


def hills(field: Array, sign: int, edges: Array, floor: float, merge: float) -> list[Hill]:
    """Watershed basins above `floor`, highest first. A pass above `merge` times the lower peak joins two."""
    values = sign * field
    above = values > floor
    first, second = np.compress(above[edges[:, 0]] & above[edges[:, 1]], edges, axis=0).T
    # On a plateau the index decides, so that no path leads round in a circle.
    rising = np.where(values[first] == values[second], first < second, values[first] < values[second])
    low, high = np.where(rising, first, second), np.where(rising, second, first)
    summit, highest, heights = np.arange(len(values)), np.zeros(len(values)), values[high]
    np.maximum.at(highest, low, heights)
    steepest = np.flatnonzero(heights == highest[low])
    summit[low[steepest]] = high[steepest]
    while ((higher := summit[summit]) != summit).any():
        summit = higher

    crossing = np.flatnonzero(summit[low] != summit[high])
    crossing = crossing[np.argsort(-values[low[crossing]], kind="stable")]
    sides = np.sort(np.column_stack([summit[low[crossing]], summit[high[crossing]]]), axis=1)
    passes = np.sort(np.unique(sides @ [len(values), 1], return_index=True)[1])
    parent = np.arange(len(values))
    for (a, b), height in zip(sides[passes], values[low[crossing[passes]]]):
        while parent[a] != a or parent[b] != b:
            a, b = parent[a], parent[b]
        lower, upper = (a, b) if values[a] < values[b] else (b, a)
        if height >= merge * values[lower]:
            parent[lower] = upper
    while (parent[summit] != summit).any():
        summit = parent[summit]
    tops = np.flatnonzero(np.bincount(summit[high]))
    parted = np.column_stack([low[crossing], high[crossing]])[summit[low[crossing]] != summit[high[crossing]]]
    tops = tops[np.argsort(-values[tops])][:MOST_HILLS]
    return [
        Hill(summit == top, float(field[top]), parted[(summit[parted] == top).any(axis=1)]) for top in tops
    ]
