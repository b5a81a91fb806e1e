"""Triangle meshes, and the mesh of the unit disk."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.limits import check_mesh_size
from eitshape.geometry.facets import OUTWARD, neighbours_of
from eitshape.geometry.triangle import closed_chain, signed_areas, triangulate

SECTORS = 6  # so that equilateral cells meet at the centre
UNIT_BALL_VOLUMES = {2: np.pi, 3: 4 * np.pi / 3}


@dataclass(frozen=True, eq=False)
class Mesh:
    """Counter-clockwise cells. In a `curved` cell, the edge opposite vertex 0 is an arc of the unit circle.

    The cells are `sectors` equal runs, each a turned copy of the first.
    """

    points: Array
    cells: Array
    curved: Array
    sectors: int = 1
    is_irregular: bool = False  # whether its cells may have any size and shape, as those of a user's do

    def with_cells(self, points: Array, cells: Array) -> Self:
        """Returns a mesh of this kind, with these straight cells."""
        return type(self)(points, cells, np.zeros(len(cells), dtype=bool), is_irregular=self.is_irregular)

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @cached_property
    def corners(self) -> Array:
        return self.points[self.cells]

    @cached_property
    def centroids(self) -> Array:
        return self.corners.mean(axis=1)

    @cached_property
    def volumes(self) -> Array:
        volumes = signed_areas(self.corners)
        chords = self.corners[self.curved, 2] - self.corners[self.curved, 1]
        angles = 2 * np.arcsin(np.linalg.norm(chords, axis=1) / 2)
        volumes[self.curved] += (angles - np.sin(angles)) / 2
        return volumes

    @cached_property
    def interior_edges(self) -> tuple[Array, Array]:
        """The two end points of each shared edge, and the cells on its left and right."""
        directed = self.cells[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        keys = directed.min(axis=1).astype(np.int64) * len(self.points) + directed.max(axis=1)
        order = np.argsort(keys, kind="stable")
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        left, right = order[shared], order[shared + 1]
        return directed[left], np.column_stack([left // 3, right // 3])

    @cached_property
    def edges(self) -> Array:
        return np.asfortranarray(self.interior_edges[0])

    @cached_property
    def neighbours(self) -> Array:
        """(cells, d + 1): the cell beyond the facet opposite each corner, or −1 at the wall."""
        return neighbours_of(self.cells, len(self.points))

    @cached_property
    def boundary(self) -> tuple[Array, Array]:
        """The nodes of each facet of the wall, in the order of an outward normal, and its cell."""
        owners, corners = np.nonzero(self.neighbours < 0)
        return self.cells[owners[:, None], OUTWARD[self.dimension + 1][corners]], owners

    def barycentric(self, cells: Array, points: Array) -> Array:
        """Coordinates (n, q, d + 1) of points (n, q, d) in n cells, taken as straight."""
        offsets = points - self.corners[cells, :1]
        coordinates = offsets @ self.barycentric_gradients(cells).swapaxes(1, 2)
        coordinates[..., 0] += 1
        return coordinates

    def barycentric_gradients(self, cells: Array) -> Array:
        corners = self.corners[cells]
        opposite = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
        return opposite[..., ::-1] * [-1, 1] / (2 * signed_areas(corners))[:, None, None]


def straight_mesh(points: Array, cells: Array) -> Mesh:
    return Mesh(points, cells, np.zeros(len(cells), dtype=bool))


def disk_mesh(h: float) -> Mesh:
    """The unit disk with a mean edge of about h. One sector is meshed, and the rest are turned copies."""
    check_mesh_size(h)
    radial = int(np.ceil(1 / h))
    along = int(np.ceil(2 * np.pi / SECTORS / h))
    turn = np.exp(2j * np.pi / SECTORS)
    spoke = np.arange(1, radial + 1) / radial
    rim = np.concatenate([[0], spoke, turn ** (np.arange(1, along) / along), turn * spoke[::-1]])
    nodes, cells, _ = triangulate(as_points(rim), closed_chain(len(rim)), h, split_segments=False)

    on_wall = (cells >= radial) & (cells <= radial + along)
    curved = on_wall.sum(axis=1) == 2
    first = np.where(curved, on_wall.argmin(axis=1), 0)
    cells = np.take_along_axis(cells, (first[:, None] + np.arange(3)) % 3, axis=1)

    # A sector owns neither the centre nor its far spoke, which is the next sector's near one.
    far_spoke = np.arange(len(rim) - 1, len(rim) - 1 - radial, -1)
    owned = np.setdiff1d(np.arange(1, len(nodes)), far_spoke)
    local = np.zeros(len(nodes), dtype=np.int64)
    local[owned] = np.arange(len(owned))
    local[far_spoke] = len(owned) + np.arange(radial)
    index = 1 + (local + len(owned) * np.arange(SECTORS)[:, None]) % (SECTORS * len(owned))
    index[:, 0] = 0
    turned = np.outer(turn ** np.arange(SECTORS), as_complex(nodes[owned]))
    points = as_points(np.concatenate([[0], turned.ravel()]))
    return Mesh(points, index[:, cells].reshape(-1, 3), np.tile(curved, SECTORS), SECTORS)


def as_complex(points: Array) -> Array:
    return points[..., 0] + 1j * points[..., 1]


def as_points(z: Array) -> Array:
    return np.stack([z.real, z.imag], axis=-1)
