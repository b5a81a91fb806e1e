"""Tetrahedral meshes: of the unit ball, refined by edge bisection, and cut along a level set."""

from collections.abc import Callable
from functools import cached_property
from itertools import permutations

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.bisection import EDGES, split_edges
from eitshape.geometry.facets import facet_keys
from eitshape.geometry.mesh import Mesh

HALF_TURNS = np.array([[1, 1, 1], [-1, -1, 1], [-1, 1, -1], [1, -1, -1]])  # the signs of x, y and z
SHELL = 1.1  # times h: the distance between the shells of the ball's mesh
LEAST_CUT = 1e-3  # of an edge; a smaller piece would spoil the condition of the stiffness
ROOT_STEPS = 4  # of regula falsi, along an edge


class Tetrahedra(Mesh):
    @classmethod
    def of(cls, points: Array, cells: Array, sectors: int = 1) -> "Tetrahedra":
        """With every cell positively oriented."""
        inverted = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
        cells = np.where(inverted[:, None], cells[:, [1, 0, 2, 3]], cells)
        return cls(points, cells, np.zeros(len(cells), dtype=bool), sectors)

    @cached_property
    def volumes(self) -> Array:
        return np.linalg.det(self.corners[:, 1:] - self.corners[:, :1]) / 6

    @cached_property
    def edges(self) -> Array:
        keys = np.unique(facet_keys(self.cells[:, EDGES[4]], len(self.points)))
        return np.column_stack(np.divmod(keys, len(self.points)))

    def barycentric_gradients(self, cells: Array) -> Array:
        return self._gradients[cells]

    def bisected(self, size_at: Callable[[Array], Array]) -> "Tetrahedra":
        """One pass of edge bisection: of those longer than the size function, the longest first."""
        ends = self.points[self.edges]
        lengths, middles = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1), ends.mean(axis=1)
        long = np.flatnonzero(lengths > size_at(middles))
        long = long[np.argsort(-lengths[long].round(12), kind="stable")]
        return split_edges(self, self.edges[long], middles[long])[0]

    def cut(self, level: Callable[[Array], Array]) -> tuple["Tetrahedra", Array, Array]:
        """The mesh fitted to the zero set of a function, each cell's parent, and the cells inside."""
        negative = level(self.points) < 0
        edges = self.edges[negative[self.edges].sum(axis=1) == 1]
        start, end = self.points[edges].swapaxes(0, 1)
        low, high = np.zeros((len(edges), 1)), np.ones((len(edges), 1))
        for _ in range(ROOT_STEPS):
            at_low, at_high = (level(start + t * (end - start))[:, None] for t in (low, high))
            root = low + (high - low) * at_low / np.where(at_low == at_high, 1, at_low - at_high)
            passed = level(start + root * (end - start))[:, None] * at_low <= 0
            low, high = np.where(passed, low, root), np.where(passed, root, high)
        mesh, parents = split_edges(
            self, edges, start + np.clip(root, LEAST_CUT, 1 - LEAST_CUT) * (end - start)
        )
        return mesh, parents, np.pad(negative, (0, len(edges)))[mesh.cells].max(axis=1)

    @cached_property
    def _gradients(self) -> Array:
        others = np.linalg.inv(self.corners[:, 1:] - self.corners[:, :1]).swapaxes(1, 2)
        return np.hstack([-others.sum(axis=1, keepdims=True), others])


def ball_shells(h: float) -> int:
    return max(2, round(1 / (SHELL * h)))


def ball_mesh(h: float) -> Tetrahedra:
    """The Kuhn triangulation of a cube, mapped radially so that its concentric shells become spheres."""
    shells = ball_shells(h)
    paths = np.array(
        [np.vstack([np.zeros(3), np.eye(3)[list(order)].cumsum(0)]) for order in permutations(range(3))]
    )
    octant = np.indices([shells] * 3).reshape(3, -1).T[:, None, None] + paths
    octant = octant.reshape(-1, 4, 3).astype(int)
    corners = np.vstack([octant, octant * [1, 1, -1]])[None] * HALF_TURNS[:, None, None]
    side = [2 * shells + 1] * 3
    cells = np.ravel_multi_index(tuple(np.moveaxis(corners + shells, -1, 0)), side).reshape(-1, 4)
    grid = np.indices(side).reshape(3, -1).T - shells
    scales = np.abs(grid).max(axis=1) / np.maximum(np.linalg.norm(grid, axis=1), 1) / shells
    return Tetrahedra.of(grid * scales[:, None], cells, len(HALF_TURNS))
