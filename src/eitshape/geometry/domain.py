"""The domain Ω. All numerics run in unit coordinates, where its bounding square or cube is [−1, 1]ᵈ.

Lengths in unit coordinates are said to be in radii. The wall is the boundary ∂Ω.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache, cached_property

import numpy as np
import shapely
from shapely import Polygon
from shapely.affinity import affine_transform

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.mesh import Mesh, as_complex, as_points
from eitshape.geometry.outlines import circle, simple_polygon, with_holes

ROUNDNESS = 1e-4  # radii, by which the polygon of a round tank may miss its circle
FLATTEST = 0.04  # of the larger of height and width, for the smaller; less fills no two voxels
LEAST_WIDTH = 0.01  # radii, on average; a thinner body would need a mesh finer than any that is allowed
THIN_SLAB = (
    "If this is a thin slab, give it a height of {:.3g} or more, since its voltages only scale with that; "
    "or leave out the height, if the electrodes are on its rim"
)
LONG_PIPE = "If this is a long pipe, describe only the part within a few widths of the electrodes"


@dataclass(frozen=True, eq=False)
class Domain:
    """`radius` is half the side of the bounding square and `center` its middle, in the user's units."""

    radius: float = 1.0
    center: tuple[float, ...] = (0.0, 0.0)
    outline: Polygon | None = None  # in unit coordinates; None is the disk, or the ball
    _: KW_ONLY
    mesh: Mesh | None = None  # the user's own, in unit coordinates
    conductivities: Array | None = None  # σ₀ on its cells, if it has regions
    # Half the sides of the box about the origin in which a user's mesh is imaged, if that may not be all of
    # it. Unit coordinates are then those of this window, and not of the bounding box.
    window: Array | None = None

    @classmethod
    def from_outline(cls, vertices: Array, holes: Sequence[Array] = ()) -> "Domain":
        return cls.from_polygon(with_holes(simple_polygon(vertices), holes))

    @classmethod
    def from_polygon(cls, polygon: Polygon) -> "Domain":
        """Makes the domain of a polygon in the user's units, whose outline runs counter-clockwise."""
        low, high = np.reshape(polygon.bounds, (2, 2))
        frame = cls(float((high - low).max() / 2), tuple((low + high) / 2))
        outline = frame.shape_to_unit(polygon)
        if 2 * outline.area / outline.length < LEAST_WIDTH:
            raise InputError("the outline is too thin to image: on average under 1 % of a radius wide")
        return cls(frame.radius, frame.center, outline)

    @property
    def dimension(self) -> int:
        return len(self.center)

    @property
    def wall(self) -> Polygon:
        return _unit_disk() if self.outline is None else self.outline

    @property
    def imaged_outline(self) -> Polygon | shapely.MultiPolygon:
        """The part of a plane body that lies in its window, or all of it if it has none."""
        if self.window is None:
            return self.wall
        return shapely.clip_by_rect(self.wall, *-self.window, *self.window)

    @cached_property
    def perimeter(self) -> float:
        """The length of the outer wall. Holes carry no current."""
        return 2 * np.pi if self.outline is None else self.outline.exterior.length

    @property
    def bounds(self) -> Array:
        """(2, d): the lowest and the highest corner of the bounding box, for a body with a window."""
        return np.reshape(self.wall.bounds, (2, 2))

    @property
    def size_factor(self) -> float:
        """The factor on the size of the smallest object that matters. It is below 1 for a slender mesh."""
        return 1.0

    @property
    def holes(self) -> list[shapely.LinearRing]:
        return [] if self.outline is None else list(self.outline.interiors)

    @cached_property
    def interfaces(self) -> Array:
        """(edges, 2, 2): those of a plane mesh across which the known conductivity jumps."""
        if self.mesh is None or self.conductivities is None:
            return np.zeros((0, 2, 2))
        ends, sides = self.mesh.interior_edges
        left, right = self.conductivities[sides].T
        return self.mesh.points[ends[left != right]]

    def to_user(self, points: Array) -> Array:
        return points * self.radius + self.center

    def to_unit(self, points: Array) -> Array:
        return (points - self.center) / self.radius

    def shape_to_unit(self, shape: Polygon) -> Polygon:
        """Returns the very same polygon if the user's units are unit coordinates."""
        if self.radius == 1 and not any(self.center):
            return shape
        scale = 1 / self.radius
        return affine_transform(shape, [scale, 0, 0, scale, *(-scale * np.array(self.center[:2]))])

    def contains(self, points: Array) -> Array:
        """Tells which points lie in the body, and in its window."""
        if self.outline is None:
            return np.linalg.norm(points, axis=-1) < 1
        return shapely.contains_xy(self.outline, points[..., 0], points[..., 1]) & self.in_window(points)

    def in_window(self, points: Array) -> Array:
        """Tells which points of the body are in the part that is imaged."""
        if self.window is None:
            return np.ones(points.shape[:-1], bool)
        return np.asarray((np.abs(points) <= self.window).all(axis=-1))

    def imaged_size(self, mesh: Mesh) -> tuple[float, Array]:
        """Returns the volume of the part that is imaged, and how far it reaches along each axis."""
        if self.window is None:
            return mesh.volumes.sum(), np.abs(mesh.points).max(axis=0)
        return self.imaged_outline.area, self.window

    def has_room_for(self, samples: Array) -> bool:
        """Tells whether an object in space, given by points that fill it, may be simulated here."""
        return bool(self.contains(samples).all() and len(samples))

    def on_outer_wall(self, points: Array) -> Array:
        """Tells which points of the boundary are not on a hole."""
        if not self.holes:
            return np.ones(len(points), bool)
        return self.depth(points) < shapely.distance(
            shapely.multilinestrings(self.holes), shapely.points(points)
        )

    def clearance(self, points: Array) -> Array:
        """Returns the distance from the wall, which here includes a floor or lid without electrodes."""
        return self.depth(points)

    def depth(self, points: Array) -> Array:
        """The distance of inner points from the outer wall."""
        if self.outline is None:
            return 1 - np.linalg.norm(points, axis=-1)
        return shapely.distance(self.outline.exterior, shapely.points(points[..., :2]))

    def wall_points(self, positions: Array) -> Array:
        """Points at these arc lengths, counter-clockwise along the wall."""
        if self.outline is None:
            return as_points(np.exp(1j * positions))
        found = shapely.line_interpolate_point(self.outline.exterior, positions % self.perimeter)
        return shapely.get_coordinates(found)

    def wall_positions(self, points: Array) -> Array:
        """The arc lengths of the nearest wall points."""
        if self.outline is None:
            return np.angle(as_complex(points)) % (2 * np.pi)
        return shapely.line_locate_point(self.outline.exterior, shapely.points(points))

    def position_at_angle(self, angle: float) -> float:
        """The arc length where a ray from the middle of the bounding square last meets the wall."""
        if self.outline is None:
            return angle % (2 * np.pi)
        ray = shapely.LineString([(0, 0), (2 * np.cos(angle), 2 * np.sin(angle))])
        hits = shapely.get_coordinates(ray.intersection(self.outline.exterior))
        if len(hits) == 0:
            raise InputError(f"no wall lies at {np.degrees(angle):g}°; give the electrodes' positions")
        return float(self.wall_positions(hits[[np.linalg.norm(hits, axis=1).argmax()]])[0])


@dataclass(frozen=True, eq=False)
class ExtrudedDomain(Domain):
    """A plane outline, extruded along z. The user's z is 0 on the floor."""

    top: float = 1.0  # in unit coordinates; the floor is at −top
    capped: bool = False  # whether floor or lid have electrodes. Only then do they count for the depth

    @classmethod
    def on(cls, floor: Domain, height: float) -> "ExtrudedDomain":
        radius = max(floor.radius, height / 2)
        outline = floor.wall.simplify(ROUNDNESS) if floor.outline is None else floor.outline
        outline = shapely.transform(outline, lambda points: points * floor.radius / radius)
        if min(height / 2 / radius, floor.radius / radius) < FLATTEST:
            raise InputError(
                f"height and width differ by over a factor {1 / FLATTEST:g}. Use one unit for both. "
                + (THIN_SLAB.format(2.02 * FLATTEST * radius) if height < floor.radius else LONG_PIPE)
            )
        return cls(radius, (*floor.center, height / 2), outline, height / 2 / radius)

    @cached_property
    def section(self) -> Domain:
        """The cross-section, as a plane domain."""
        return Domain(outline=self.outline)

    def contains(self, points: Array) -> Array:
        return super().contains(points) & (np.abs(points[..., 2]) < self.top)

    def has_room_for(self, samples: Array) -> bool:
        """Tells whether an object with these points fits in the body. It may pass through floor or lid."""
        return bool(self.section.contains(samples).all() and self.contains(samples).any())

    def clearance(self, points: Array) -> Array:
        return np.minimum(self.depth(points), self.top - np.abs(points[..., 2]))

    def depth(self, points: Array) -> Array:
        # Points stand above each other in layers, and a distance from the outline is dear.
        _, first, places = np.unique(as_complex(points[..., :2]), return_index=True, return_inverse=True)
        across = super().depth(points.reshape(-1, points.shape[-1])[first])[places].reshape(points.shape[:-1])
        return np.minimum(across, self.top - np.abs(points[..., 2]) if self.capped else np.inf)


@cache
def _unit_disk() -> Polygon:
    return circle(0, 1)


UNIT_DISK, UNIT_BALL = Domain(), Domain(center=(0.0, 0.0, 0.0))
UNIT_BODIES = {2: UNIT_DISK, 3: UNIT_BALL}
