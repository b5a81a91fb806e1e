"""A body in space that is given by a closed surface, of which only a box may be imaged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.surface import Surface

FLAT = 1e-5  # of the body's size; a triangle that near to a side of the bounding box lies in it
SAMPLES = 20  # along each axis of the window, to measure the body in it


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidDomain(Domain):
    """Unit coordinates are those of the window: the box about the origin in which the body is imaged.

    The `outline` is the body's convex hull, seen from above.
    """

    surface: Surface
    window: Array  # (3,): half its sides, of which the longest is 1
    # The flat sides of the body that have no electrodes, such as a tank's floor and the surface of its water.
    # Side k is the lower one along axis k, and side 3 + k the upper one.
    bare_sides: tuple[int, ...] = ()

    def contains(self, points: Array) -> Array:
        return self.in_window(points) & self.surface.encloses(points)

    def in_window(self, points: Array) -> Array:
        return np.asarray((np.abs(points) <= self.window).all(axis=-1))

    def holds(self, samples: Array) -> bool:
        margin = FLAT * np.ptp(self.surface.bounds, axis=0).max()
        is_bare = np.isin(np.arange(6), self.bare_sides).reshape(2, 3)
        low, high = np.where(is_bare, self.surface.bounds + [[margin], [-margin]], [[-np.inf], [np.inf]])
        moved_in = np.clip(samples, low, high)
        return bool(self.surface.encloses(moved_in).all() and (moved_in == samples).all(axis=1).any())

    def depth(self, points: Array) -> Array:
        """The distance from the wall without its bare sides, over the largest in the window.

        So the zone at the wall is the same share of a slender body as of a ball.
        """
        return self._wall.distances(points) / self.thickness

    def clearance(self, points: Array) -> Array:
        return self.surface.distances(points) / self.thickness

    def imaged_size(self, mesh: Mesh) -> tuple[float, Array]:
        return self.volume, self.window

    @cached_property
    def volume(self) -> float:
        """Of the body within the window, to a few per cent."""
        return len(self._inner_samples) * float(np.prod(2 * self.window / SAMPLES))

    @cached_property
    def thickness(self) -> float:
        """The largest distance from the wall without its bare sides."""
        return float(self._wall.distances(self._inner_samples[::3]).max())

    @cached_property
    def open_sides(self) -> Array:
        """(2, 3): whether the body goes on beyond the window's lower, and upper side along each axis."""
        return np.abs(self.surface.bounds) > self.window + FLAT

    @cached_property
    def triangle_sides(self) -> Array:
        return sides_of(self.surface)

    @cached_property
    def _wall(self) -> Surface:
        is_bare = np.isin(self.triangle_sides, self.bare_sides)
        return (
            Surface(self.surface.points, self.surface.triangles[~is_bare]) if is_bare.any() else self.surface
        )

    @cached_property
    def _inner_samples(self) -> Array:
        grid = self.window * ((2 * np.indices([SAMPLES] * 3).reshape(3, -1).T + 1) / SAMPLES - 1)
        return grid[self.surface.encloses(grid)]


def sides_of(surface: Surface) -> Array:
    """Returns the side of the bounding box in which each triangle lies, or −1."""
    gaps = np.abs(surface.corners[:, :, None] - surface.bounds).max(axis=1).reshape(-1, 6)
    is_flat = gaps < FLAT * np.ptp(surface.bounds, axis=0).max()
    return np.where(is_flat.any(axis=1), is_flat.argmax(axis=1), -1)
