"""A body in space that is given by a closed surface, of which only a box may be imaged."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.flat_sides import ROUGHNESS, lie_in
from eitshape.geometry.mesh import UNIT_BALL_VOLUMES, Mesh
from eitshape.geometry.surface import Surface

SAMPLES = 20  # along each axis of the window, to measure the body in it


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidDomain(Domain):
    """It always has a window. The `outline` is its convex hull there, seen from above."""

    surface: Surface
    window: Array
    # The planes of the flat sides without electrodes, such as a tank's floor and the surface of its water.
    bare_sides: Array = field(default_factory=lambda: np.zeros((0, 4)))

    def contains(self, points: Array) -> Array:
        return self.in_window(points) & self.surface.encloses(points)

    def has_room_for(self, samples: Array) -> bool:
        """Tells whether an object with these points fits in the body. It may pass through a bare side."""
        moved_in = samples
        for plane in self.bare_sides:
            beyond = moved_in @ plane[:3] + plane[3] + ROUGHNESS * self.surface.size
            moved_in = moved_in - np.outer(beyond.clip(0), plane[:3])
        return bool(self.surface.encloses(moved_in).all() and self.surface.encloses(samples).any())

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

    @property
    def bounds(self) -> Array:
        return self.surface.bounds

    @property
    def size_factor(self) -> float:
        return min(self.volume / UNIT_BALL_VOLUMES[3], 1.0)

    @cached_property
    def thickness(self) -> float:
        """The largest distance from the wall without its bare sides."""
        return float(self._wall.distances(self._inner_samples[::3]).max())

    @cached_property
    def _wall(self) -> Surface:
        if not len(self.bare_sides):
            return self.surface
        is_bare = np.any([lie_in(self.surface, plane) for plane in self.bare_sides], axis=0)
        return Surface(self.surface.points, self.surface.triangles[~is_bare])

    @cached_property
    def _inner_samples(self) -> Array:
        grid = self.window * ((2 * np.indices([SAMPLES] * 3).reshape(3, -1).T + 1) / SAMPLES - 1)
        return grid[self.surface.encloses(grid)]
