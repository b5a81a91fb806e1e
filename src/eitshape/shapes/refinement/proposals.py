"""Changes of topology, which moving an outline cannot make: remove, add, join, split."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from eitshape.geometry.outlines import polygons
from eitshape.inverse.sensitivity import field_sensitivity
from eitshape.shapes.refinement.curves import Draft
from eitshape.shapes.refinement.state import State
from eitshape.shapes.refinement.templates import ROUND, TEMPLATES, nearest_of_form
from eitshape.shapes.shape import Shape

LEAST_INTEGRAL = 0.06  # the ∫|κ| of an object, over that of the largest
LEAST_DEPTH = 0.13  # radii from the wall, for the centre of a new object
LEAST_GAIN = 5.0  # the fall in cost that a new object must promise
ELBOW_ROOM = 0.04  # radii that its neighbours yield to a new object
CLEARANCE = 0.08  # radii from the others, for the centre of a new object
SPLIT_ROUGHNESS = 1.12  # perimeter² over that of a disk
TRIED_FORMS = 2  # of those with corners, the ones most like the outline
LEAST_OVERLAP = 0.7  # of an object, with a simple form that could stand for it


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
        room = disk.buffer(ELBOW_ROOM)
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
        region = shape.region
        elongated = region.length**2 > SPLIT_ROUGHNESS * 4 * np.pi * region.area
        if not region.interiors and elongated and region.area > 0.1:
            yield (
                "split",
                region,
                [*drafts_of(state, place), *(Draft(part, shape.kappa) for part in _halves(region))],
            )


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


def _halves(region: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut across the long axis where the region is narrow, and not far from its middle."""
    points = shapely.get_coordinates(region.exterior.segmentize(0.02))
    center, shares = points.mean(axis=0), np.linspace(0.25, 0.75, 11)
    along, across = np.linalg.svd(points - center, full_matrices=False)[2]
    places = center + np.outer(np.quantile((points - center) @ along, shares), along)
    cuts = shapely.linestrings(np.stack([places - 3 * across, places + 3 * across], axis=1))
    widths = shapely.length(shapely.intersection(cuts, region)) * (1 + 6 * (shares - 0.5) ** 2)
    return polygons((region - cuts[widths.argmin()].buffer(0.04)).buffer(-0.03).buffer(0.03))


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
