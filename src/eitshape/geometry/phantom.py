"""Known conductivities to simulate, relative to a background of 1."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Polygon
from shapely.affinity import rotate, scale

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import as_complex
from eitshape.geometry.outlines import arc, circle

LEAST_THICKNESS = 1e-5  # radii, as area over perimeter; thinner ones need millions of cells


@dataclass(frozen=True)
class Inclusion:
    """A region of one conductivity. With `power` > 0 it is a disk whose contrast fades as (1 − r²/R²)ᵖ."""

    region: Polygon
    conductivity: float
    power: float = 0.0

    def values(self, points: Array) -> Array:
        """The conductivity at points inside the region."""
        if not self.power:
            return np.full(points.shape[:-1], self.conductivity)
        left, bottom, right, top = self.region.bounds
        relative = np.abs(2 * as_complex(points) - complex(left + right, bottom + top)) / (right - left)
        return 1 + (self.conductivity - 1) * np.maximum(1 - relative**2, 0) ** self.power


@dataclass(frozen=True)
class Phantom:
    """Where inclusions overlap, the later one is on top."""

    inclusions: tuple[Inclusion, ...]

    def inside(self, domain: Domain) -> "Phantom":
        """The phantom in the domain's unit coordinates."""
        placed = tuple(replace(item, region=domain.shape_to_unit(item.region)) for item in self.inclusions)
        for number, item in enumerate(placed, start=1):
            if not domain.wall.contains_properly(item.region):
                raise InputError(
                    f"inclusion {number} reaches outside the domain (radius {domain.radius:g}); "
                    "move it or make it smaller, in the units of the domain"
                )
            if item.region.area < LEAST_THICKNESS * item.region.length:
                raise InputError(f"inclusion {number} is too small or too thin to mesh")
        return Phantom(placed)

    def conductivity(self, points: Array, anchors: Array | None = None) -> Array:
        """σ at points (n, 2), or at groups (n, q, 2) that each lie where their anchor (n, 2) does."""
        where = points if anchors is None else anchors
        sigma = np.ones(points.shape[:-1])
        for item in self.inclusions:
            covered = shapely.contains_xy(item.region, where[..., 0], where[..., 1])
            sigma[covered] = item.values(points[covered])
        return sigma


def kappa_of(conductivity: Array) -> Array:
    """2(σ − 1)/(σ + 1): the κ of a small disk, which saturates at ±2."""
    return 2 * (conductivity - 1) / (conductivity + 1)


def conductivity_of(kappa: Array) -> Array:
    return (2 + kappa) / (2 - kappa)


def ellipse(center: complex, semi_axes: tuple[float, float], angle: float) -> Polygon:
    """The first semi-axis points at `angle`, in degrees."""
    middle = (center.real, center.imag)
    return rotate(scale(circle(center, 1), *semi_axes, origin=middle), angle, origin=middle)


def ring(center: complex, inner: float, outer: float) -> Polygon:
    return Polygon(circle(center, outer).exterior, [circle(center, inner).exterior])


def arch(center: complex, inner: float, outer: float, start: float, end: float) -> Polygon:
    """The part of a ring from `start` counter-clockwise to `end`, in degrees."""
    first, sweep = np.radians(start), np.radians((end - start) % 360)
    return Polygon(np.vstack([arc(center, outer, first, sweep), arc(center, inner, first, sweep)[::-1]]))
