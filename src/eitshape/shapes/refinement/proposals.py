"""Changes of topology, which moving an outline cannot make: remove, add, join, split."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.geometry.raster import mask_of, pixel_centers
from eitshape.inverse.sensitivity import field_sensitivity
from eitshape.shapes.refinement.curves import Draft
from eitshape.shapes.refinement.state import MOST_KAPPA, State
from eitshape.shapes.refinement.templates import ROUND, TEMPLATES, nearest_of_form
from eitshape.shapes.shape import Shape

LEAST_INTEGRAL = 0.06  # the ∫|κ| of an object, over that of the largest
LEAST_DEPTH = 0.13  # radii from the wall, for the centre of a new object
LEAST_GAIN = 5.0  # the fall in cost that a new object must promise
CLEARANCE = 0.08  # radii from the others, for the centre of a new object
TRIED_FORMS = 2  # of those with corners, the ones most like the outline
LEAST_OVERLAP = 0.7  # of an object, with a simple form that could stand for it
ROUNDNESS = 1.12  # perimeter² over that of a disk; up to it an object is round


def drafts_of(state: State, *left_out: int) -> list[Draft]:
    kept = (shape for place, shape in enumerate(state.shapes) if place not in left_out)
    return [Draft(shape.region, shape.kappa, shape.form) for shape in kept]


def proposals(state: State, sign: int) -> Iterator[tuple[str, shapely.Geometry, list[Draft]]]:
    """The kind of each change, where it is, and the objects after it."""
    shapes = state.shapes
    integrals = np.array([abs(shape.kappa) * shape.region.area for shape in shapes])
    for place in np.argsort(integrals)[:-1]:
        if integrals[place] < 0.5 * integrals.max():
            yield "remove", shapes[place].region, drafts_of(state, place)
    for disk, kappa in _topological_gradient(state, sign, integrals.max(initial=0)):
        room = disk.buffer(CLEARANCE / 2)
        others = [
            Draft(d.region - room, d.kappa) if d.region.intersects(room) else d for d in drafts_of(state)
        ]
        yield "add", disk, [*others, Draft(disk, kappa)]
    for (first, one), (second, other) in combinations(enumerate(shapes), 2):
        if one.kappa * other.kappa > 0 and one.region.distance(other.region) < 0.12:
            bridge = shapely.shortest_line(one.region, other.region).buffer(0.2)
            joined = ((one.region | other.region).buffer(0.15) | bridge).buffer(-0.15)
            yield (
                "join",
                joined,
                [*drafts_of(state, first, second), Draft(joined, (one.kappa + other.kappa) / 2)],
            )
    for place, shape in enumerate(shapes):
        if not shape.region.interiors and shape.size > np.pi * LEAST_DEPTH**2:
            # Three neighbours may blur into a round object, but two cannot.
            is_round = shape.region.length**2 <= ROUNDNESS * 4 * np.pi * shape.size
            for count in (3,) if is_round else (3, 2):
                yield f"part in {count}", shape.region, [*drafts_of(state, place), *_parts(shape, count)]


def simpler_forms(shape: Shape) -> list[Draft]:
    """The simple outlines that could stand for this one."""
    drafts = {form: Draft(nearest_of_form(shape.region, form), shape.kappa, form) for form in TEMPLATES}
    overlaps = {form: (d.region & shape.region).area / shape.region.area for form, d in drafts.items()}
    cornered = sorted(
        (form for form in TEMPLATES if TEMPLATES[form].corners != ROUND),
        key=lambda form: -overlaps[form] + 0.1 * TEMPLATES[form].price,
    )
    chosen = ["ellipse", "disk", *cornered[:TRIED_FORMS]]
    return [drafts[form] for form in chosen if overlaps[form] > LEAST_OVERLAP]


def _parts(shape: Shape, count: int) -> list[Draft]:
    """Disks at the k-means of an object, with its ∫κ.

    Neighbours blurred into one look larger and fainter than they are, so the disks are stronger.
    """
    points = pixel_centers()[mask_of(shape.region)]
    offsets = (points - shape.center) @ [1, 1j]
    # The phase of this moment is that of the object's lobes, if it has so many.
    lobes = np.exp(1j * (np.angle(np.sum(offsets**count)) + 2 * np.pi * np.arange(count)) / count)
    starts = shape.center + np.abs(offsets).mean() * np.column_stack([lobes.real, lobes.imag])
    centers, owners = scipy.cluster.vq.kmeans2(points, starts, minit="matrix")
    kappa = np.sign(shape.kappa) * (abs(shape.kappa) + MOST_KAPPA) / 2
    areas = np.bincount(owners, minlength=count) / len(points) * shape.size * shape.kappa / kappa
    disks = shapely.buffer(shapely.points(centers), np.sqrt(areas / np.pi))
    return [Draft(disk, float(kappa)) for disk in disks]


def _topological_gradient(state: State, sign: int, largest: float) -> Iterator[tuple[shapely.Polygon, float]]:
    """Small disks where the topological derivative promises most, after the present objects have adapted."""
    objective, mesh = state.objective, state.objective.data.mesh
    cells = np.unique(np.round(mesh.centroids / 0.06) @ [1, 1j], return_index=True)[1]
    taken = shapely.union_all([shape.region.buffer(CLEARANCE) for shape in state.shapes])
    points = mesh.centroids[cells]
    cells = cells[(objective.domain.depth(points) > LEAST_DEPTH) & ~shapely.contains_xy(taken, *points.T)]
    points, pairs = mesh.centroids[cells], field_sensitivity(state.gradients[cells]) / mesh.volumes[cells]
    responses = objective.weighted(pairs)
    shared = state.jacobian.T @ responses / state.variance
    absorbed = shared * np.linalg.solve(state.hessian + np.eye(len(state.hessian)), shared)
    overlaps = state.residual @ responses / state.variance
    integrals = overlaps / ((responses**2).sum(axis=0) / state.variance - absorbed.sum(axis=0))
    gains = (
        overlaps * integrals * (np.abs(integrals) > 0.15 * LEAST_INTEGRAL * largest) * (sign * integrals >= 0)
    )
    kappa = np.abs(state.kappas).max(initial=0) or 1.0
    for _ in range(2):
        if gains.max(initial=0) < LEAST_GAIN:
            return
        best = gains.argmax()
        radius = np.clip(np.sqrt(abs(integrals[best]) / (np.pi * kappa)), 0.05, 0.2)
        yield shapely.Point(points[best]).buffer(radius), float(np.sign(integrals[best]) * kappa)
        gains[np.linalg.norm(points - points[best], axis=1) < 0.35] = 0
