"""A surface of triangles in space: the points that it encloses, and its nearest point to any other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.facets import area_vectors
from eitshape.geometry.mesh import as_complex, as_points
from eitshape.geometry.triangle import signed_areas

NUDGE = 1e-9 * np.sqrt([2, 3])  # of the surface's size; so that no ray meets an edge of a regular mesh
MOST_SAMPLES = 30_000  # that large triangles add to the search for the nearest one
SEARCHED = 8  # nearest samples, among whose triangles the nearest point is sought
POINTS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Surface:
    points: Array
    triangles: Array

    @cached_property
    def corners(self) -> Array:
        return self.points[self.triangles]

    @cached_property
    def areas(self) -> Array:
        return np.linalg.norm(area_vectors(self.corners), axis=1)

    @cached_property
    def normals(self) -> Array:
        return area_vectors(self.corners) / self.areas[:, None]

    @cached_property
    def bounds(self) -> Array:
        """(2, 3): the lowest and the highest corner of its bounding box."""
        return np.array([self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))])

    @property
    def size(self) -> float:
        return float(np.ptp(self.bounds, axis=0).max())

    def encloses(self, points: Array) -> Array:
        """Tells which points lie inside a closed surface: those with an odd number of triangles below."""
        flat = points.reshape(-1, 3)
        distinct, columns = np.unique(as_complex(flat), return_inverse=True)
        crossed_columns, heights = self._crossings(as_points(distinct) + self.size * NUDGE)
        # Complex numbers sort by their real part first, and so by the column and then by the height.
        crossings = np.sort(crossed_columns + 1j * heights)
        below = np.searchsorted(crossings, columns + 1j * flat[:, 2]) - np.searchsorted(
            crossings.real, columns
        )
        return (below % 2 == 1).reshape(points.shape[:-1])

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """Returns the nearest triangle to each of the points (n, 3), and the nearest point on it."""
        tree, owners = self._samples
        triangles, feet = np.empty(len(points), int), np.empty(points.shape)
        for first in range(0, len(points), POINTS_AT_ONCE):
            part = slice(first, first + POINTS_AT_ONCE)
            tried = owners[tree.query(points[part], k=range(1, min(SEARCHED, tree.n) + 1))[1]]
            candidates = _nearest_on(self.corners[tried], self.normals[tried], points[part, None])
            best = np.linalg.norm(candidates - points[part, None], axis=2).argmin(axis=1)
            rows = np.arange(len(best))
            triangles[part], feet[part] = tried[rows, best], candidates[rows, best]
        return triangles, feet

    def distances(self, points: Array) -> Array:
        flat = points.reshape(-1, 3)
        return np.linalg.norm(self.nearest(flat)[1] - flat, axis=1).reshape(points.shape[:-1])

    def cut(self, axis: int, place: float) -> Array:
        """Returns (segments, 2, 3): its intersection with the plane where one coordinate has this value."""
        starts, ends = self.corners, np.roll(self.corners, 1, axis=1)
        crosses = (starts[..., axis] > place) != (ends[..., axis] > place)
        starts, ends = starts[crosses], ends[crosses]
        shares = (place - starts[:, axis]) / (ends[:, axis] - starts[:, axis])
        return (starts + shares[:, None] * (ends - starts)).reshape(-1, 2, 3)

    def _crossings(self, places: Array) -> tuple[Array, Array]:
        """Returns where vertical lines through these places cross the surface: the line, and the height."""
        lines, triangles = self._shadows.query(shapely.points(places))
        corners = self.corners[triangles]
        offsets = corners[..., :2] - places[lines, None]
        ahead, behind = offsets[:, [1, 2, 0]], offsets[:, [2, 0, 1]]
        weights = ahead[..., 0] * behind[..., 1] - ahead[..., 1] * behind[..., 0]
        is_hit = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
        return lines[is_hit], (corners[is_hit, :, 2] * weights[is_hit]).sum(axis=1) / weights[is_hit].sum(
            axis=1
        )

    @cached_property
    def _shadows(self) -> shapely.STRtree:
        """The bounding boxes of the triangles, seen from above. Upright triangles have none."""
        boxes = shapely.box(*self.corners[..., :2].min(axis=1).T, *self.corners[..., :2].max(axis=1).T)
        return shapely.STRtree(np.where(signed_areas(self.corners) != 0, boxes, None))

    @cached_property
    def _samples(self) -> tuple["scipy.spatial.KDTree", Array]:
        """Points all over the triangles, and the triangle of each. A large one gets several."""
        spacing = 3 * np.sqrt(max(np.median(self.areas), self.areas.sum() / MOST_SAMPLES))
        corners, owners = self.corners, np.arange(len(self.triangles))
        samples, sample_owners = [], []
        while len(corners):
            lengths = np.linalg.norm(corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]], axis=2)
            is_small = lengths.max(axis=1) <= spacing
            samples.append(corners[is_small].mean(axis=1))
            sample_owners.append(owners[is_small])
            order = (lengths[~is_small].argmax(axis=1)[:, None] + np.arange(3)) % 3
            apex, left, right = np.take_along_axis(corners[~is_small], order[..., None], axis=1).swapaxes(
                0, 1
            )
            halves = [np.stack([apex, end, (left + right) / 2], axis=1) for end in (left, right)]
            corners, owners = np.vstack(halves), np.tile(owners[~is_small], 2)
        return scipy.spatial.KDTree(np.vstack(samples)), np.concatenate(sample_owners)


def _nearest_on(corners: Array, normals: Array, points: Array) -> Array:
    """Returns the nearest point on each triangle: the foot on its plane if that is inside, or on an edge."""
    edges, offsets = np.roll(corners, -1, axis=-2) - corners, points[..., None, :] - corners
    along = np.clip(_dot(offsets, edges) / _dot(edges, edges), 0, 1)
    misses = offsets - along[..., None] * edges
    nearest_edge = _dot(misses, misses).argmin(axis=-1)[..., None, None]
    to_edge = np.take_along_axis(misses, nearest_edge, axis=-2)[..., 0, :]
    is_inside: Array = np.all(_dot(np.cross(edges, offsets), normals[..., None, :]) >= 0, axis=-1)
    to_plane = normals * _dot(offsets[..., 0, :], normals)[..., None]
    return points - np.where(is_inside[..., None], to_plane, to_edge)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)
