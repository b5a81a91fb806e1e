"""The facets of a mesh of simplices: the edges of triangles, and the faces of tetrahedra."""

import numpy as np

from eitshape.common.arrays import Array

# The facet opposite each corner, in the order whose normal points out of a positively oriented cell.
OUTWARD = {3: np.array([[1, 2], [2, 0], [0, 1]]), 4: np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]])}


def facets_of(cells: Array) -> Array:
    """Returns (cells, d + 1, d): the nodes of the facet opposite each corner."""
    return cells[:, OUTWARD[cells.shape[1]]]


def facet_keys(facets: Array, node_count: int) -> Array:
    """Returns a number for each facet, which is the same for any order of its nodes."""
    first, last = facets[..., 0].astype(np.int64), facets[..., -1].astype(np.int64)
    low, high = np.minimum(first, last), np.maximum(first, last)
    if facets.shape[-1] == 2:
        return low * node_count + high
    third = facets[..., 1]
    middle = np.clip(third, low, high)
    return (np.minimum(low, third) * node_count + middle) * node_count + np.maximum(high, third)


def neighbours_of(cells: Array, node_count: int) -> Array:
    """Returns (cells, d + 1): the cell beyond the facet opposite each corner, or −1 at the wall."""
    keys = facet_keys(facets_of(cells), node_count).ravel()
    order = np.argsort(keys)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = order[shared], order[shared + 1]
    neighbours = np.full(len(keys), -1)
    neighbours[first], neighbours[second] = second // cells.shape[1], first // cells.shape[1]
    return neighbours.reshape(cells.shape)


def area_vectors(corners: Array) -> Array:
    """Returns the normal of each facet, with the facet's length or area as its norm."""
    first = corners[:, 1] - corners[:, 0]
    if corners.shape[1] == 2:
        return first[:, ::-1] * [1, -1]
    return np.cross(first, corners[:, 2] - corners[:, 0]) / 2
