"""Known conductivities to simulate, relative to a background of 1."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Polygon
from shapely.affinity import rotate, scale

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.geometry.domain import Domain, ExtrudedDomain
from eitshape.geometry.mesh import as_complex
from eitshape.geometry.outlines import arc, circle
from eitshape.geometry.solids import ImplicitSolid

LEAST_THICKNESS = {2: 1e-5, 3: 5e-3}  # radii; thinner ones need millions of cells
SAMPLES = 48  # along each axis of a form, to see whether it lies inside


@dataclass(frozen=True)
class Inclusion:
    """A region of one conductivity. With `power` > 0 it is a disk whose contrast fades as (1 − r²/R²)ᵖ."""

    region: Polygon  # or, in three dimensions, a ImplicitSolid
    conductivity: float
    power: float = 0.0

    def covers(self, points: Array) -> Array:
        if isinstance(self.region, ImplicitSolid):
            return self.region.level(points) < 0
        return shapely.contains_xy(self.region, points[..., 0], points[..., 1])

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

    @property
    def dimension(self) -> int:
        return 3 if any(isinstance(item.region, ImplicitSolid) for item in self.inclusions) else 2

    def inside(self, domain: Domain) -> "Phantom":
        """The phantom in the domain's unit coordinates."""
        if self.inclusions and self.dimension != domain.dimension:
            raise InputError(
                f"the phantom is {self.dimension}D, but the body is {domain.dimension}D. A setup is 3D if "
                "its domain has a height, and takes balls, ellipsoids, cylinders, boxes and tori"
            )
        placed = []
        for number, item in enumerate(self.inclusions, start=1):
            region, within, thickness = _placed(item.region, domain)
            placed.append(replace(item, region=region))
            if not within:
                raise InputError(
                    f"inclusion {number} reaches outside the domain (radius {domain.radius:g}); "
                    "move it or make it smaller, in the units of the domain"
                )
            if thickness < LEAST_THICKNESS[domain.dimension]:
                raise InputError(f"inclusion {number} is too small or too thin to mesh")
        return Phantom(tuple(placed))

    def conductivity(self, points: Array, anchors: Array | None = None) -> Array:
        """σ at points (n, d), or at groups (n, q, d) that each lie where their anchor (n, d) does."""
        where = points if anchors is None else anchors
        sigma = np.ones(points.shape[:-1])
        for item in self.inclusions:
            covered = item.covers(where)
            sigma[covered] = item.values(points[covered])
        return sigma


def _placed(region: Polygon | ImplicitSolid, domain: Domain) -> tuple[Polygon | ImplicitSolid, bool, float]:
    """In unit coordinates, whether it is inside, and its thickness. It may pass through a floor or a lid."""
    if not isinstance(region, ImplicitSolid):
        region = domain.shape_to_unit(region)
        return region, domain.wall.contains_properly(region), region.area / region.length
    form = region.in_unit(domain)
    points = form.samples(SAMPLES)[0]
    side = domain.section if isinstance(domain, ExtrudedDomain) else domain
    return form, bool(side.contains(points).all() and domain.contains(points).any()), form.sizes.min()


def kappa_of(conductivity: Array, dimension: int = 2) -> Array:
    """κ* = d(σ − 1)/(σ + d − 1), the polarisability per volume of a small disk or ball of conductivity σ."""
    return dimension * (conductivity - 1) / (conductivity + dimension - 1)


def saturation(kappa: Array | float, dimension: int) -> Array:
    """The limit of |κ*| for a perfect conductor, or a perfect insulator, whichever has this sign."""
    return np.where(np.greater(kappa, 0), dimension, dimension / (dimension - 1))


def conductivity_of(kappa: Array) -> Array:
    """The inverse of `kappa_of` in two dimensions."""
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
