"""Closed curves, with normal displacements in a Fourier basis as their parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_complex, as_points
from eitshape.geometry.outlines import polygons, without_specks
from eitshape.shapes.refinement.templates import TEMPLATES, motions
from eitshape.shapes.shape import Shape

SPACING = 0.01  # radii between vertices
WAVELENGTH = 0.18  # radii; the shortest wave of a displacement
LEAST_AREA = 0.002
STRAIGHT = 1e-9  # radii; a vertex nearer to the line between its neighbours is no corner
GAP = 0.02  # between objects


@dataclass(frozen=True, eq=False)
class Curve:
    """Evenly spaced complex vertices, with the object on their left."""

    z: Array
    form: str = "free"

    @classmethod
    def of_form(cls, ring: shapely.LinearRing, form: str) -> "Curve":
        """Its corners are among its vertices."""
        return cls(as_complex(shapely.get_coordinates(ring.segmentize(SPACING)))[:-1], form)

    @classmethod
    def along(cls, ring: shapely.LinearRing) -> "Curve":
        z = as_complex(shapely.get_coordinates(ring))
        along = np.append(0, np.cumsum(np.abs(np.diff(z))))
        count = max(int(along[-1] / SPACING), 32)
        spectrum = np.fft.fft(np.interp(np.arange(count) * along[-1] / count, along, z))
        # Ripples shorter than any displacement could never be fitted away.
        ripple = np.abs(np.fft.fftfreq(count, 1 / count)) / (2.5 * _waves(along[-1]))
        return cls(np.fft.ifft(spectrum * np.exp(-(ripple**6))))

    @cached_property
    def _edges(self) -> Array:
        return np.roll(self.z, -1) - self.z

    @property
    def lengths(self) -> Array:
        """Of the part of the curve that each vertex stands for."""
        return np.abs(self._edges + np.roll(self._edges, 1)) / 2

    @cached_property
    def normals(self) -> Array:
        return -1j * np.sign(self._edges + np.roll(self._edges, 1))

    @cached_property
    def modes(self) -> Array:
        """(displacements, vertices): along the normals. If free, 1, then cos and sin of rising order."""
        if self.form in TEMPLATES:
            return (motions(self.form, self.z) * self.normals.conj()).real
        orders = np.arange(1, _waves(np.abs(self._edges).sum()) + 1)
        angles = np.outer(orders, 2 * np.pi * np.arange(len(self.z)) / len(self.z))
        return np.vstack([np.ones(len(self.z)), np.cos(angles), np.sin(angles)])

    def roughness(self) -> tuple[float, Array, Array]:
        """The isoperimetric deficit length / √(4π area) − 1, its gradient, and an approximate Hessian."""
        length, tangents = np.abs(self._edges).sum(), np.sign(self._edges)
        area, step = (self.z.conj() * self._edges).imag.sum() / 2, length / len(self.z)
        ratio = length / np.sqrt(4 * np.pi * abs(area))
        lengthening = ((np.roll(tangents, 1) - tangents).conj() * self.normals).real
        slopes = np.roll(self.modes, -1, axis=1) - self.modes
        gradient = ratio * self.modes @ (lengthening / length - step / (2 * area))
        return ratio - 1, gradient, ratio / (length * step) * slopes @ slopes.T

    def moved(self, amplitudes: Array) -> shapely.Geometry:
        """The region enclosed afterwards, without any loop that has turned inside out."""
        fields = motions(self.form, self.z) if self.form in TEMPLATES else self.modes * self.normals
        z = self.z + amplitudes @ fields
        if (z.conj() * np.roll(z, -1)).imag.sum() * (self.z.conj() * self._edges).imag.sum() <= 0:
            return shapely.Polygon()
        region = shapely.Polygon(as_points(z)).buffer(0)
        return region.simplify(STRAIGHT) if self.form in TEMPLATES else region


class Draft(NamedTuple):
    """An object that may still overlap another or the wall."""

    region: shapely.Geometry
    kappa: float
    form: str = "free"


def curves_of(shape: Shape) -> list[Curve]:
    """The outline, then the holes."""
    rings = shapely.get_rings(shapely.orient_polygons(shape.region))
    return [
        Curve.of_form(ring, shape.form) if shape.form in TEMPLATES else Curve.along(ring) for ring in rings
    ]


def admissible(drafts: Sequence[Draft], room: shapely.Geometry) -> list[Shape]:
    """Clips regions to the room and keeps them apart. The larger keeps what two of them claim."""
    kept: list[Shape] = []
    for draft in sorted(drafts, key=lambda draft: -draft.region.area):
        region = draft.region if room.contains(draft.region) else draft.region & room
        for other in kept:
            if shapely.dwithin(region, other.region, GAP):
                region = region - other.region.buffer(GAP)
        form = draft.form if region is draft.region else "free"
        parts = (part for part in polygons(region) if part.area > LEAST_AREA)
        kept += [Shape(without_specks(part, LEAST_AREA), draft.kappa, form=form) for part in parts]
    return kept


def _waves(length: float) -> int:
    return int(np.clip(length / WAVELENGTH, 4, 24))
