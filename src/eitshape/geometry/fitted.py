"""Boundary-fitted, graded meshes: their edges follow the wall and the interfaces of a phantom."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh, as_points, straight_mesh
from eitshape.geometry.outlines import turning_angles
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.triangle import triangulate

GROWTH = 1.6  # of neighbouring edges, away from a singular point
HALO_POINTS = 40  # on each ring of points around a small object
HALO_CLEARANCE = 0.6  # of their spacing; nearer to another point they would make slivers
CORNER = np.radians(20)  # a sharper turn of an interface makes the field singular
CORNER_GRADING = 16  # h over the edge length at such a corner
HOLE_GRADING = 3  # the same at the corner of a hole
EVEN_AREA = 20.0  # radii²; in a larger body, the cells away from the wall and the objects grow
KINK = np.radians(1)  # a sharper turn is a vertex that the user gave, not a sample of a smooth curve
TURN_AN_EDGE = np.radians(7)  # the most that a curve turns along one edge
LEAST_EDGES = 32  # around an object, however small
SNAP = 1e-9  # radii; points nearer than this are one
WALL_TOLERANCE = 0.01  # of h; the wall's finer wiggles are left out
LEAST_OFFSET = 0.05  # of the edge length there; a corner nearer to an electrode's end is left out
GAPS = np.array([3 * SNAP, 1e-7, 1e-6, 1e-5, 1e-4])  # radii; the first is no gap
MOST_IN_GAP = 1e4  # a gap's length over its width
SPACING_SAMPLES = 129  # for the integral of 1 / spacing between two stops


@dataclass(frozen=True, eq=False)
class FittedMesh:
    """A straight mesh whose `edges` stand for pieces of the exact `curves`."""

    mesh: Mesh
    edges: Array
    curves: shapely.Geometry

    def onto_curves(self, points: Array) -> Array:
        return shapely.get_coordinates(shapely.shortest_line(self.curves, shapely.points(points)))[::2]


def fitted_mesh(
    domain: Domain,
    h: float,
    *,
    wall_h: float | None = None,
    largest: float | None = None,
    stops: tuple[Array, Array] | None = None,
    phantom: Phantom | None = None,
    corner_grading: float = CORNER_GRADING,
    lines: Array | None = None,
) -> FittedMesh:
    """A constrained Delaunay mesh of size h, graded towards the singular points of the field.

    Those are the phantom's corners, and the `stops`: arc lengths along the wall, with the mesh size at each.
    Away from the wall and the interfaces, cells may grow to the size `largest`.
    The mesh also follows the borders of the domain's regions, and the straight `lines` (n, 2, 2).
    """
    named = _interfaces(phantom or Phantom(()), domain)
    exact = [ring for _, ring in named]
    borders = shapely.linestrings(domain.interfaces if lines is None else lines)
    positions, sizes = _with_border_ends(domain, stops or (np.zeros(0), np.zeros(0)))
    holes = [_hole_chain(domain, ring, h) for ring in domain.holes]
    chains = [_wall_chain(domain, wall_h or h, positions, sizes), *holes]
    chains += [_interface_chain(ring, h, corner_grading) for ring in exact]
    # The union cuts crossing interfaces at their common points; the grid merges those that nearly agree.
    rings = [shapely.LinearRing(chain) for chain in chains]
    _check_gaps(rings, ["the wall", *["a hole"] * len(holes), *(name for name, _ in named)])
    pieces = shapely.get_parts(shapely.union_all([*rings, *shapely.segmentize(borders, h)], grid_size=SNAP))
    coordinates, owner = shapely.get_coordinates(pieces, return_index=True)
    points, index = np.unique(coordinates, axis=0, return_inverse=True)
    segments = np.column_stack([index[:-1], index[1:]])[owner[:-1] == owner[1:]]
    halo = _halo(exact, [*chains, points] if len(borders) else chains, domain, h)
    if domain.window is not None:  # the body may be far larger than its unit
        largest = h * max(1, np.sqrt(domain.wall.area / EVEN_AREA))
    in_holes = [shapely.get_coordinates(shapely.Polygon(hole).representative_point())[0] for hole in holes]
    nodes, cells, edges = triangulate(np.vstack([points, halo]), segments, largest or h, holes=in_holes)
    curves = shapely.multilinestrings([domain.wall.exterior, *domain.holes, *exact, *borders])
    shapely.prepare(curves)
    return FittedMesh(straight_mesh(nodes, cells), edges, curves)


def _interfaces(phantom: Phantom, domain: Domain) -> list[tuple[str, shapely.LinearRing]]:
    """With their names. Those of a background that reach the wall are left to the quadrature."""
    named = [
        (f"inclusion {number}", ring)
        for number, item in enumerate(phantom.inclusions, start=1)
        for ring in shapely.get_rings(item.region)
    ]
    if phantom.background is None:
        return named
    room = domain.wall.buffer(-GAPS[-1])
    return named + [
        ("the background", ring) for _, ring in _interfaces(phantom.background, domain) if room.contains(ring)
    ]


def _check_slits(ring: shapely.LinearRing, name: str) -> None:
    """A gap within one outline is what a morphological closing fills, or an opening takes away."""
    region = shapely.Polygon(ring)
    if shapely.minimum_clearance(region) < GAPS[-1] and len(ring.coords) > 4:
        for width in GAPS[1:]:
            for sign in (1, -1):
                smooth = region.buffer(sign * width, join_style="mitre").buffer(
                    -sign * width, join_style="mitre"
                )
                if (region.length - smooth.length) / 2 > MOST_IN_GAP * width:
                    raise InputError(
                        f"{name} has a long slit or spike under {2 * width:g} radii wide, which "
                        f"cannot be meshed. Remove it, or widen it"
                    )


def _check_gaps(rings: list[shapely.LinearRing], names: list[str]) -> None:
    """Triangle fills a long, narrow gap with cells as small as its width."""
    for ring, name in zip(rings, names):
        _check_slits(ring, name)
    for first, second in shapely.STRtree(rings).query(rings, "dwithin", GAPS[-1]).T:
        if first < second:
            lengths = shapely.length(rings[second].intersection(shapely.buffer(rings[first], GAPS)))
            if ((lengths[1:] - lengths[0]) / GAPS[1:] > MOST_IN_GAP).any():
                raise InputError(
                    f"{names[first]} and {names[second]} nearly touch along a side, which cannot be meshed. "
                    f"Let them overlap, share their corners exactly, or leave a gap of {GAPS[-1]:g} radii"
                )


def _with_border_ends(domain: Domain, stops: tuple[Array, Array]) -> tuple[Array, Array]:
    """Adds a stop wherever the border of a region meets the wall."""
    ends = np.unique(domain.interfaces.reshape(-1, 2), axis=0)
    positions = domain.wall_positions(ends[domain.depth(ends) < SNAP])
    return np.append(stops[0], positions), np.append(stops[1], np.full(len(positions), np.inf))


def _hole_chain(domain: Domain, ring: shapely.LinearRing, h: float) -> Array:
    if domain.mesh is None:
        return _interface_chain(ring, h, HOLE_GRADING)
    return shapely.get_coordinates(shapely.segmentize(ring, h))[:-1]  # a border may end at any of its nodes


def _wall_chain(domain: Domain, h: float, stops: Array, sizes: Array) -> Array:
    stops, sizes = stops % domain.perimeter, np.minimum(sizes, h)
    if domain.outline is not None:
        wall = domain.outline.simplify(WALL_TOLERANCE * h).exterior
        corners = domain.wall_positions(np.array(wall.coords)[:-1])
        one_way = np.abs(corners[:, None] - stops)
        apart = np.minimum(one_way, domain.perimeter - one_way)
        corners = corners[(apart > LEAST_OFFSET * sizes).all(axis=1)]
        stops = np.append(stops, corners)
        sizes = np.append(sizes, np.full(len(corners), h))
    if len(stops) == 0:
        stops, sizes = np.zeros(1), np.full(1, h)
    order = np.argsort(stops)
    return domain.wall_points(graded(stops[order], sizes[order], domain.perimeter, h))


def _interface_chain(ring: shapely.LinearRing, h: float, grading: float) -> Array:
    vertices = np.array(ring.coords)[:-1]
    turning = np.abs(turning_angles(vertices))
    lengths = np.linalg.norm(np.diff(ring.coords, axis=0), axis=1)
    positions = np.cumsum(lengths) - lengths
    h = min(h, ring.length / LEAST_EDGES)
    # Stops at every corner, and on a smooth curve wherever it has turned by a few degrees more.
    stop = np.diff(np.cumsum(turning) // TURN_AN_EDGE, prepend=-1) > 0
    stop |= turning > KINK
    sizes = np.where(turning > CORNER, h / grading, h)
    along = graded(positions[stop], sizes[stop], ring.length, h)
    return np.column_stack([np.interp(along, positions, axis, period=ring.length) for axis in vertices.T])


def _halo(rings: list[shapely.LinearRing], chains: list[Array], domain: Domain, h: float) -> Array:
    """Free points around small objects, whose field decays faster than Triangle's own grading resolves."""
    points = np.zeros((0, 2))
    for ring in rings:
        low, high = np.reshape(ring.bounds, (2, 2))
        center = (low + high) / 2
        reach = np.linalg.norm(shapely.get_coordinates(ring) - center, axis=1).max()
        step = 2 * np.pi / HALO_POINTS
        for turn in range(1, int(np.log(h / (step * reach)) / step) + 1):
            radius = reach * np.exp(step * turn)
            angles = step * (np.arange(HALO_POINTS) + turn / 2)
            layer = center + as_points(radius * np.exp(1j * angles))
            clearance = HALO_CLEARANCE * step * radius
            free = scipy.spatial.distance.cdist(layer, np.vstack([*chains, points])).min(axis=1) > clearance
            layer = layer[free & domain.contains(layer) & (domain.depth(layer) > clearance)]
            points = np.vstack([points, layer])
    return points


def graded(stops: Array, sizes: Array, period: float, h: float) -> Array:
    """Nodes on a closed curve of length `period`, by equidistribution of a mesh size function.

    The `stops` are nodes. The size is `sizes` there, and grows linearly to at most h between them.
    """
    lengths = np.diff(stops, append=stops[0] + period)[:, None]
    t = lengths * (1 - np.cos(np.linspace(0, np.pi, SPACING_SAMPLES))) / 2
    from_start = sizes[:, None] + (GROWTH - 1) * t
    from_end = np.roll(sizes, -1)[:, None] + (GROWTH - 1) * (lengths - t)
    spacing = np.minimum(h, np.minimum(from_start, from_end))
    counts = np.cumsum(2 * np.diff(t) / (spacing[:, 1:] + spacing[:, :-1]), axis=1)
    edges = np.maximum(1, np.ceil(counts[:, -1] - 1e-6)).astype(int)  # rounding must not add an edge
    parts = [
        start + np.interp(np.arange(number) * (count[-1] / number), count, along)
        for start, number, count, along in zip(stops, edges, np.pad(counts, [(0, 0), (1, 0)]), t)
    ]
    return np.concatenate(parts)
