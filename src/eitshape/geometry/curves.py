"""Exact outlines: closed chains of straight lines and elliptic arcs, in the complex plane."""

from dataclasses import dataclass

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_complex

# A piece is z(t) = origin + step · t + cosine · cos θ + sine · sin θ, with θ = start + sweep · t, 0 ≤ t ≤ 1.
PIECE = np.dtype(
    [(name, complex) for name in ("origin", "step", "cosine", "sine")] + [("start", float), ("sweep", float)]
)


@dataclass(frozen=True, eq=False)
class Curve:
    """A closed curve that has its region on the left. Each piece begins where the one before it ends."""

    pieces: Array  # of the type PIECE

    @classmethod
    def of(cls, *pieces: Array) -> "Curve":
        return cls(np.concatenate(pieces))

    @property
    def corner_angles(self) -> Array:
        """The turn of the tangent at the start of each piece, from 0 to π."""
        first, last = (trace(self.pieces, np.full(len(self.pieces), t))[1] for t in (0.0, 1.0))
        return np.abs(np.angle(first / np.roll(last, 1)))


def elliptic_arc(center: complex, first: complex, second: complex, start: float, sweep: float) -> Array:
    """Makes one piece. `first` and `second` are the semi-axes as vectors, and the angles are in radians."""
    return np.array([(center, 0, first, second, start, sweep)], PIECE)


def circular_arc(center: complex, radius: float, start: float = 0.0, sweep: float = 2 * np.pi) -> Array:
    return elliptic_arc(center, radius, 1j * radius, start, sweep)


def lines(corners: Array) -> Array:
    """Makes a piece from each of these points to the next."""
    pieces = np.zeros(len(corners) - 1, PIECE)
    pieces["origin"], pieces["step"] = corners[:-1], np.diff(corners)
    return pieces


def polygon_curves(region: shapely.Polygon) -> tuple[Curve, ...]:
    """Returns the outline and the holes of a polygon."""
    rings = shapely.get_rings(shapely.orient_polygons(region))
    return tuple(Curve(lines(as_complex(shapely.get_coordinates(ring)))) for ring in rings)


def trace(pieces: Array, t: Array) -> tuple[Array, Array]:
    """Returns z(t) and its derivative, for pieces and parameters of shapes that broadcast."""
    angles = pieces["start"] + pieces["sweep"] * t
    cosines, sines = np.cos(angles), np.sin(angles)
    points = pieces["origin"] + pieces["step"] * t + pieces["cosine"] * cosines + pieces["sine"] * sines
    return points, pieces["step"] + pieces["sweep"] * (pieces["sine"] * cosines - pieces["cosine"] * sines)
