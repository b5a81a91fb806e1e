"""Refines triangles and tetrahedra by edge bisection. Each new cell lies within one old cell, its parent."""

from collections.abc import Callable
from itertools import combinations
from typing import TypeVar

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.facets import facet_keys
from eitshape.geometry.mesh import Mesh

EDGES = {corners: np.array(list(combinations(range(corners), 2))) for corners in (3, 4)}

AnyMesh = TypeVar("AnyMesh", bound=Mesh)


def split_edges(mesh: AnyMesh, edges: Array, points: Array) -> tuple[AnyMesh, Array]:
    """Splits these edges at these points. Returns the new mesh, and the parent of each cell."""
    cells, parents = _split_cells(mesh.cells, edges, len(mesh.points))
    return mesh.with_cells(np.vstack([mesh.points, points]), cells), parents


def halved(mesh: AnyMesh) -> AnyMesh:
    """Bisects every edge, which makes 4 cells of a triangle and 8 of a tetrahedron."""
    edges = _longest_first(mesh.points, mesh.cells[:, EDGES[mesh.dimension + 1]].reshape(-1, 2))
    return split_edges(mesh, edges, mesh.points[edges].mean(axis=1))[0]


def refined(mesh: AnyMesh, size_at: Callable[[Array], Array]) -> tuple[AnyMesh, Array]:
    """Bisects edges until none is longer than the mean of a size function at its ends.

    Returns the new mesh, and the parent of each cell.
    """
    points, sizes = mesh.points, size_at(mesh.points)
    cells, parents, finished = mesh.cells, np.arange(len(mesh.cells)), []
    while len(cells):
        edges = cells[:, EDGES[mesh.dimension + 1]]
        first, second = edges[..., 0], edges[..., 1]
        squares = sum((axis[first] - axis[second]) ** 2 for axis in points.T)
        is_long = 4 * squares > (sizes[first] + sizes[second]) ** 2
        # A cell without a long edge never gets one, so each pass works on fewer cells.
        is_open = is_long.any(axis=1)
        finished.append((cells[~is_open], parents[~is_open]))
        if not is_open.any():
            break
        long_edges = _longest_first(points, edges[is_long])
        cells, own_parents = _split_cells(cells[is_open], long_edges, len(points))
        parents, middles = parents[is_open][own_parents], points[long_edges].mean(axis=1)
        points, sizes = np.vstack([points, middles]), np.append(sizes, size_at(middles))
    cells, parents = map(np.concatenate, zip(*finished))
    return mesh.with_cells(points, cells), parents


def _longest_first(points: Array, edges: Array) -> Array:
    """Returns each of these edges once. To split the longest first keeps the cells well shaped."""
    distinct = np.column_stack(np.divmod(np.unique(facet_keys(edges, len(points))), len(points)))
    lengths = np.linalg.norm(points[distinct[:, 0]] - points[distinct[:, 1]], axis=1)
    return distinct[np.argsort(-lengths.round(12), kind="stable")]


def _split_cells(cells: Array, edges: Array, node_count: int) -> tuple[Array, Array]:
    """Edge k gets the node `node_count` + k. Every cell splits its edges in that order, so they conform."""
    corners, all_nodes = cells.shape[1], node_count + len(edges)
    keys = np.append(facet_keys(edges, all_nodes), np.iinfo(np.int64).max)
    order = np.argsort(keys)
    sorted_keys, parents, finished = keys[order], np.arange(len(cells)), []
    while len(cells):
        own = facet_keys(cells[:, EDGES[corners]], all_nodes)
        ranks = order[np.searchsorted(sorted_keys, own)]
        ranks[keys[ranks] != own] = len(edges)
        next_edges = ranks.min(axis=1)
        whole = next_edges == len(edges)
        finished.append((cells[whole], parents[whole]))
        ends, added = EDGES[corners][ranks[~whole].argmin(axis=1)], node_count + next_edges[~whole, None]
        halves = [np.where(np.arange(corners) == end[:, None], added, cells[~whole]) for end in ends.T]
        cells, parents = np.vstack(halves), np.tile(parents[~whole], 2)
    cells, parents = map(np.concatenate, zip(*finished))
    return cells, parents
