"""Checked polygons. Smooth curves are polygons so fine that the difference is below every other error."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely
from shapely import Polygon

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_VERTICES
from eitshape.geometry.mesh import as_points

POINTS_PER_TURN = 4096  # a chord then misses its arc by 3e-7 radii
LARGEST_COORDINATE = 1e12  # in any unit; beyond it, a number marks a missing value
SAME_POINT = 1e-6  # of the outline's size: the rounding of a file with six digits
TOUCHING = 1e-7  # of the outline's size
LEAST_BRIDGE = 1e-3  # of the outline's size, between a hole and another wall
TRIED_JUMPS = 12  # the longest steps of an outline, at which a second loop may begin
MOST_CORNERS = 2000  # each takes nodes of the mesh, and with more the meshing takes minutes
CORNER = np.radians(20)  # the least turn of one
JITTER = 0.01  # of the outline's size; the usual mesh is about as fine


def arc(center: complex, radius: float, start: float = 0.0, sweep: float = 2 * np.pi) -> Array:
    """Points along an arc, both ends included."""
    return as_points(center + radius * _unit_arc(start, sweep))


@lru_cache(maxsize=4)
def _unit_arc(start: float, sweep: float) -> Array:
    count = max(8, int(POINTS_PER_TURN * abs(sweep) / (2 * np.pi)))
    return np.exp(1j * np.linspace(start, start + sweep, count + 1))


def circle(center: complex, radius: float) -> Polygon:
    return Polygon(arc(center, radius)[:-1])


def simple_polygon(vertices: Array) -> Polygon:
    """The counter-clockwise polygon through these points, which may run either way and repeat the first."""
    if vertices.ndim != 2 or vertices.shape[1] != 2:
        raise InputError("an outline is a list of [x, y] points")
    if len(vertices) > MAX_VERTICES:
        raise InputError(f"an outline has at most {MAX_VERTICES} points, not {len(vertices)}; simplify it")
    if not np.isfinite(vertices).all() or np.abs(vertices).max(initial=0) > LARGEST_COORDINATE:
        raise InputError("the outline has a point that is not a finite number (NaN, empty or infinite)")
    size = np.ptp(vertices, axis=0).max() if len(vertices) else 0.0
    moved = np.linalg.norm(np.diff(vertices, axis=0, prepend=np.inf), axis=1) > SAME_POINT * size
    distinct = vertices[moved]
    if len(distinct) > 1 and np.linalg.norm(distinct[-1] - distinct[0]) <= SAME_POINT * size:
        distinct = distinct[:-1]
    if len(distinct) < 3:
        raise InputError("an outline needs at least three different points")
    polygon = Polygon(distinct)
    if polygon.convex_hull.area < SAME_POINT * size**2:
        raise InputError("the outline encloses no area: its points lie on one line")
    if not polygon.is_valid or shapely.minimum_clearance(polygon) < TOUCHING * size:
        raise InputError("the outline crosses or touches itself; list its points in order around the edge")
    return shapely.orient_polygons(polygon).normalize().reverse()


def with_holes(outline: Polygon, holes: Sequence[Array]) -> Polygon:
    """Cuts holes, each given by its points, out of a polygon. None may touch the outline, or another."""
    size, region = np.ptp(outline.exterior.coords, axis=0).max(), outline
    for number, points in enumerate(holes, start=1):
        with located(f"hole {number}"):
            hole = simple_polygon(points)
            if not region.contains(hole) or region.boundary.dwithin(hole, LEAST_BRIDGE * size):
                raise InputError("it must lie inside the outline, and apart from that and from other holes")
        region = Polygon(region.exterior, [*region.interiors, hole.exterior.reverse()])
    return region


def polygon_of(outer: Array, holes: Sequence[Array]) -> Polygon:
    """Makes a polygon from arrays of points, several times faster than its constructor does."""
    return shapely.polygons(outer, [shapely.linearrings(hole) for hole in holes] or None)


def polygons(geometry: shapely.Geometry) -> list[Polygon]:
    """The parts of a geometry that have an area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def without_specks(region: Polygon, least_area: float) -> Polygon:
    """The region with its smaller holes filled."""
    if not shapely.get_num_interior_rings(region):
        return region
    return Polygon(region.exterior, [ring for ring in region.interiors if Polygon(ring).area >= least_area])


def turning_angles(vertices: Array) -> Array:
    """The change of direction at each vertex of a closed chain, positive to the left."""
    z = vertices @ [1, 1j]
    return np.angle((np.roll(z, -1) - z) / (z - np.roll(z, 1)))


def second_loop(vertices: Array) -> int | None:
    """Returns where a chain goes on with a second closed loop, inside or around the first; or None."""
    if not np.isfinite(vertices).all() or len(vertices) < 6:
        return None
    steps = np.linalg.norm(np.diff(vertices, axis=0), axis=1)
    for start in 1 + np.argsort(-steps)[:TRIED_JUMPS]:
        loops = vertices[:start], vertices[start:]
        if min(map(len, loops)) < 3 or not all(map(_nearly_closes, loops)):
            continue
        inner, outer = sorted(map(Polygon, loops), key=shapely.area)
        if inner.is_valid and outer.is_valid and outer.contains_properly(inner):
            return int(start)
    return None


def _nearly_closes(chain: Array) -> bool:
    longest_step = np.linalg.norm(np.diff(chain, axis=0), axis=1).max()
    return bool(np.linalg.norm(chain[0] - chain[-1]) <= 1.5 * longest_step)


def is_jittered(vertices: Array) -> bool:
    """Whether the chain has too many corners, as a scan has."""
    if not MOST_CORNERS < len(vertices) <= MAX_VERTICES or not np.isfinite(vertices).all():
        return False
    with np.errstate(all="ignore"):  # a point may be repeated
        return bool(np.sum(np.abs(turning_angles(vertices)) > CORNER) > MOST_CORNERS)


def without_jitter(vertices: Array) -> Array:
    """The mean of each run of points that stay near the run's first."""
    reach = JITTER * np.ptp(vertices, axis=0).max()
    points, starts = (vertices @ [1, 1j]).tolist(), [0]
    for place, point in enumerate(points):
        if abs(point - points[starts[-1]]) > reach:
            starts.append(place)
    return np.add.reduceat(vertices, starts) / np.diff(starts, append=len(points))[:, None]
