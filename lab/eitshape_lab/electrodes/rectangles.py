"""Rectangular electrodes on the wall, the floor and the lid of an upright tank."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.domain import ExtrudedDomain

WALL = 0  # a face; the floor is −1, and the lid 1
ONE_RING = 0.05  # radii; heights that differ by less tell nothing of an object's
RING_SIGHT = 0.6  # radii above and below it, within which one ring sees an object


@dataclass(frozen=True, eq=False)
class RectangularElectrodes:
    """On the wall a plate's coordinates are the arc length and z; on the floor and lid, x and y."""

    domain: ExtrudedDomain
    faces: Array
    places: Array  # (electrodes, 2), of the centres
    sizes: Array  # (electrodes, 2)

    def __len__(self) -> int:
        return len(self.faces)

    @property
    def centers(self) -> Array:
        """Arc lengths, as those of `Electrodes` are."""
        return self.domain.wall_positions(self.middles[:, :2])

    @property
    def middles(self) -> Array:
        return self.points(np.zeros((len(self), 1, 2)))[:, 0]

    @property
    def rectangles(self) -> Array:
        """In their own coordinates."""
        return shapely.box(*(self.places - self.sizes / 2).T, *(self.places + self.sizes / 2).T)

    @property
    def in_one_ring(self) -> bool:
        return not self.faces.any() and bool(np.ptp(self.places[:, 1]) < ONE_RING)

    def unseen_distance(self, center: Array) -> float:
        """One ring sees neither how far an object is from its plane, nor on which side."""
        z = center[2]
        if not self.in_one_ring:
            return 0.0
        return float(min(abs(z - self.places[0, 1]) + RING_SIGHT, abs(z) + self.domain.top))

    def moved(self, offsets: Array, widenings: Array) -> "RectangularElectrodes":
        """Moves and widens each along its first coordinate."""
        along = np.array([1, 0])
        return replace(
            self, places=self.places + np.outer(offsets, along), sizes=self.sizes + np.outer(widenings, along)
        )

    def points(self, offsets: Array, owners: Array | slice = slice(None)) -> Array:
        """(n, q, 3), for offsets (n, q, 2) from the centres of n plates."""
        faces, own = self.faces[owners], self.places[owners, None] + offsets
        points = np.dstack([own, np.broadcast_to(faces[:, None] * self.domain.top, own.shape[:2])])
        wall = own[faces == WALL].reshape(-1, 2)
        positions, repeats = np.unique(wall[:, 0], return_inverse=True)
        on_wall = np.column_stack([self.domain.wall_points(positions)[repeats], wall[:, 1]])
        points[faces == WALL] = on_wall.reshape(-1, own.shape[1], 3)
        return points
