"""Known conductivities to simulate. Without a known background, that is 1."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely import Polygon
from shapely.affinity import rotate, scale

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.curves import Curve, circular_arc, elliptic_arc, lines
from eitshape.geometry.domain import Domain
from eitshape.geometry.fields import FunctionField, PixelField
from eitshape.geometry.mesh import as_complex
from eitshape.geometry.outlines import arc, circle
from eitshape.geometry.regions import RegionField
from eitshape.geometry.solids import ImplicitSolid

LEAST_THICKNESS = {2: 1e-5, 3: 5e-3}  # radii; thinner ones need millions of cells
ONLY_PLANE = "a complex conductivity is for two dimensions only"
SAMPLES = 48  # along each axis of a form, to see whether it lies inside


@dataclass(frozen=True)
class Inclusion:
    """A region of one conductivity. With `power` > 0 it is a disk whose contrast fades as (1 − r²/R²)ᵖ."""

    region: Polygon  # or, in three dimensions, an ImplicitSolid
    conductivity: Any  # a float, or a complex admittivity
    power: float = 0.0
    curves: tuple[Curve, ...] = ()  # the exact outline, where the region's polygon only stands for it

    def covers(self, points: Array) -> Array:
        if isinstance(self.region, ImplicitSolid):
            return self.region.level(points) < 0
        return shapely.contains_xy(self.region, points[..., 0], points[..., 1])

    def profile(self, points: Array) -> Array:
        """Of a bump: from 1 at its centre to 0 at its edge."""
        left, bottom, right, top = self.region.bounds
        relative = np.abs(2 * as_complex(points) - complex(left + right, bottom + top)) / (right - left)
        return np.maximum(1 - relative**2, 0) ** self.power


@dataclass(frozen=True)
class Phantom:
    """The inclusions lie on the `field`, or else on the `background`.

    A later one is on top, and bumps add.
    """

    inclusions: tuple[Inclusion, ...]
    field: PixelField | FunctionField | RegionField | None = None
    background: "Phantom | None" = None  # σ₀, in unit coordinates; κ is relative to it
    part: str = "real"  # of κ, that `kappa` gives

    @property
    def dimension(self) -> int:
        return 3 if any(isinstance(item.region, ImplicitSolid) for item in self.inclusions) else 2

    @property
    def is_complex(self) -> bool:
        return any(isinstance(item.conductivity, complex) for item in self.inclusions)

    def inside(self, domain: Domain, background: "Phantom | None" = None, clipped: bool = False) -> "Phantom":
        """The phantom in the domain's unit coordinates. If `clipped`, inclusions may pass the wall."""
        if (self.inclusions or self.field) and self.dimension != domain.dimension:
            raise InputError(
                f"the phantom is {self.dimension}D, but the body is {domain.dimension}D. A setup is 3D if "
                "its domain has a height or a mesh of tetrahedra, and takes balls, ellipsoids, "
                "cylinders, boxes and tori"
            )
        placed = []
        for number, item in enumerate(self.inclusions, start=1):
            region, within, thickness = _placed(item.region, domain)
            placed.append(replace(item, region=region, curves=item.curves if region is item.region else ()))
            if not (within or clipped and domain.wall.intersects(region)):
                extent = f"the domain (radius {domain.radius:g})" if domain.mesh is None else "the mesh"
                into_hole = " or into a hole" if domain.holes else ""
                raise InputError(
                    f"inclusion {number} reaches outside {extent}{into_hole}; "
                    "move it or make it smaller, in the units of the domain"
                )
            if thickness < LEAST_THICKNESS[domain.dimension]:
                raise InputError(f"inclusion {number} is too small or too thin to mesh")
        return Phantom(
            tuple(placed), self.field and self.field.inside(domain), background or self.background, self.part
        )

    def conductivity(self, points: Array, anchors: Array | None = None) -> Array:
        """σ at points (n, d), or at groups (n, q, d) that each lie where their anchor (n, d) does."""
        where = points if anchors is None else anchors
        known = self.known(points)
        sigma = np.array(
            known if self.field is None else self.field(points), complex if self.is_complex else float
        )
        for item in self.inclusions:
            covered = item.covers(where)
            if item.power:
                sigma[covered] += (item.conductivity - known[covered]) * item.profile(points[covered])
            else:
                sigma[covered] = item.conductivity
        if (sigma.real <= 0).any():
            raise InputError("resistive bumps add up to a conductivity below 0; move them apart")
        return sigma

    def known(self, points: Array) -> Array:
        """σ₀"""
        return np.ones(points.shape[:-1]) if self.background is None else self.background.conductivity(points)

    def kappa(self, points: Array, anchors: Array | None = None) -> Array:
        """κ* of `kappa_of`, for σ/σ₀."""
        return part_of(
            kappa_of(self.conductivity(points, anchors) / self.known(points), self.dimension), self.part
        )


def _placed(region: Polygon | ImplicitSolid, domain: Domain) -> tuple[Polygon | ImplicitSolid, bool, float]:
    """In unit coordinates, whether it is inside, and its thickness. It may pass through a floor or a lid."""
    if not isinstance(region, ImplicitSolid):
        region = domain.shape_to_unit(region)
        return region, domain.wall.contains_properly(region), region.area / region.length
    form = region.in_unit(domain)
    return form, domain.has_room_for(form.samples(SAMPLES)[0]), form.sizes.min()


def part_of(values: Any, part: str) -> Any:
    return np.imag(values) if part == "imaginary" else np.real(values)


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


def ellipse_curves(center: complex, semi_axes: tuple[float, float], angle: float) -> tuple[Curve, ...]:
    """Returns the exact outline of `ellipse`."""
    turn = np.exp(1j * np.radians(angle))
    return (Curve(elliptic_arc(center, semi_axes[0] * turn, 1j * semi_axes[1] * turn, 0, 2 * np.pi)),)


def ring_curves(center: complex, inner: float, outer: float) -> tuple[Curve, ...]:
    """Returns the exact outline of `ring`."""
    return Curve(circular_arc(center, outer)), Curve(circular_arc(center, inner, sweep=-2 * np.pi))


def arch_curves(center: complex, inner: float, outer: float, start: float, end: float) -> tuple[Curve, ...]:
    """Returns the exact outline of `arch`."""
    first, sweep = np.radians(start), np.radians((end - start) % 360)
    curve = Curve.of(
        circular_arc(center, outer, first, sweep),
        lines(center + np.array([outer, inner]) * np.exp(1j * (first + sweep))),
        circular_arc(center, inner, first + sweep, -sweep),
        lines(center + np.array([inner, outer]) * np.exp(1j * first)),
    )
    return (curve,)
