"""Rectangular electrodes on the wall, the floor and the lid of an upright tank."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.geometry.domain import Upright
from eitshape.geometry.electrodes import MIN_WIDTH
from eitshape.limits import check_electrodes

FLOOR, WALL, LID = -1, 0, 1
ONE_RING = 0.05  # radii; heights that differ by less tell nothing of an object's
RING_SIGHT = 0.6  # radii above and below it, within which one ring sees an object
OVERHANG = 0.01  # radii, by which rounding may put a plate beyond its face


@dataclass(frozen=True, eq=False)
class Plates:
    """On the wall a plate's coordinates are the arc length and z; on the floor and lid, x and y."""

    domain: Upright
    faces: Array
    places: Array  # (electrodes, 2), of the centres
    sizes: Array  # (electrodes, 2)

    @classmethod
    def checked(cls, domain: Upright, faces: Array, places: Array, sizes: Array) -> "Plates":
        check_electrodes(len(faces))
        if sizes.min() < MIN_WIDTH:
            raise InputError(f"an electrode must be at least {MIN_WIDTH * domain.radius:g} wide and high")
        plates = cls(replace(domain, capped=bool(faces.any())), faces, places, sizes)
        offsets = np.abs(places[:, None] - places)
        along = offsets[faces == WALL, :, 0] % domain.perimeter
        offsets[faces == WALL, :, 0] = np.minimum(along, domain.perimeter - along)
        touching = (offsets - (sizes[:, None] + sizes) / 2 < MIN_WIDTH).all(axis=2) & (
            faces[:, None] == faces
        )
        for first, second in np.argwhere(np.triu(touching, 1)) + 1:
            raise InputError(
                f"electrodes {first} and {second} overlap or touch; "
                "check their places, and that width and height are in the units of the domain"
            )
        on_wall = np.abs(places[:, 1]) + sizes[:, 1] / 2 <= domain.top + OVERHANG
        on_floor = domain.wall.buffer(OVERHANG).covers(plates.rectangles)
        for number in np.flatnonzero(~np.where(faces == WALL, on_wall, on_floor)) + 1:
            raise InputError(
                f"electrode {number} reaches beyond the tank; check its place and size. z is 0 on the floor"
            )
        return plates

    def __len__(self) -> int:
        return len(self.faces)

    @property
    def centers(self) -> Array:
        """Arc lengths, as those of `Electrodes` are."""
        return self.domain.wall_positions(self.points(np.zeros((len(self), 1, 2)))[:, 0, :2])

    @property
    def rectangles(self) -> Array:
        """In their own coordinates."""
        return shapely.box(*(self.places - self.sizes / 2).T, *(self.places + self.sizes / 2).T)

    @property
    def in_one_ring(self) -> bool:
        return not self.faces.any() and bool(np.ptp(self.places[:, 1]) < ONE_RING)

    def unseen_height(self, z: float) -> float:
        """One ring sees neither how far an object is from its plane, nor on which side."""
        if not self.in_one_ring:
            return 0.0
        return float(min(abs(z - self.places[0, 1]) + RING_SIGHT, abs(z) + self.domain.top))

    def points(self, offsets: Array, owners: Array | slice = slice(None)) -> Array:
        """(n, q, 3), for offsets (n, q, 2) from the centres of n plates."""
        faces, own = self.faces[owners], self.places[owners, None] + offsets
        points = np.dstack([own, np.broadcast_to(faces[:, None] * self.domain.top, own.shape[:2])])
        wall = own[faces == WALL].reshape(-1, 2)
        positions, repeats = np.unique(wall[:, 0], return_inverse=True)
        on_wall = np.column_stack([self.domain.wall_points(positions)[repeats], wall[:, 1]])
        points[faces == WALL] = on_wall.reshape(-1, own.shape[1], 3)
        return points
