"""Changes that moving an outline cannot make: remove, add, join, split."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from eitshape.geometry.outlines import polygons
from eitshape.inverse.sensitivity import field_sensitivity
from eitshape.shapes.refinement.state import State

LEAST_MASS = 0.06  # the |κ|·area of an object, over that of the largest
LEAST_DEPTH = 0.13  # radii from the wall, for the centre of a new object
LEAST_GAIN = 5.0  # the fall in cost that a new object must promise
Objects = list[tuple[shapely.Geometry, float]]


def proposals(state: State, sign: int) -> Iterator[tuple[str, shapely.Geometry, Objects]]:
    """The kind of each change, where it is, and the objects after it."""
    objects: Objects = [(shape.region, shape.kappa) for shape in state.shapes]
    masses = np.array([abs(kappa) * region.area for region, kappa in objects])

    def without(*places: int) -> Objects:
        return [item for place, item in enumerate(objects) if place not in places]

    for place in np.argsort(masses)[:-1]:
        if masses[place] < 0.5 * masses.max():
            yield "remove", objects[place][0], without(place)
    for disk, kappa in _newcomers(state, sign, masses.max(initial=0)):
        yield "add", disk, [*objects, (disk, kappa)]
    for (first, (one, kappa)), (second, (other, value)) in combinations(enumerate(objects), 2):
        if kappa * value > 0 and one.distance(other) < 0.12:
            joined = ((one | other).buffer(0.15) | shapely.shortest_line(one, other).buffer(0.2)).buffer(
                -0.15
            )
            yield "join", joined, [*without(first, second), (joined, (kappa + value) / 2)]
    for place, (region, kappa) in enumerate(objects):
        if not region.interiors and region.length**2 > 1.12 * 4 * np.pi * region.area and region.area > 0.1:
            yield "split", region, [*without(place), *((part, kappa) for part in _halves(region))]


def _halves(region: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut across the long axis where the region is narrow, and not far from its middle."""
    points = shapely.get_coordinates(region.exterior.segmentize(0.02))
    center, shares = points.mean(axis=0), np.linspace(0.25, 0.75, 11)
    along, across = np.linalg.svd(points - center, full_matrices=False)[2]
    places = center + np.outer(np.quantile((points - center) @ along, shares), along)
    cuts = shapely.linestrings(np.stack([places - 3 * across, places + 3 * across], axis=1))
    widths = shapely.length(shapely.intersection(cuts, region)) * (1 + 6 * (shares - 0.5) ** 2)
    return polygons((region - cuts[widths.argmin()].buffer(0.04)).buffer(-0.03).buffer(0.03))


def _newcomers(state: State, sign: int, largest: float) -> Iterator[tuple[shapely.Polygon, float]]:
    """Small disks where one would explain most of what changing the present objects cannot."""
    objective, mesh = state.objective, state.objective.data.mesh
    cells = np.unique(np.round(mesh.centroids / 0.06) @ [1, 1j], return_index=True)[1]
    taken = shapely.union_all([shape.region.buffer(0.08) for shape in state.shapes])
    points = mesh.centroids[cells]
    cells = cells[(objective.domain.depth(points) > LEAST_DEPTH) & ~shapely.contains_xy(taken, *points.T)]
    points, pairs = mesh.centroids[cells], field_sensitivity(state.gradients[cells]) / mesh.volumes[cells]
    responses = objective.weighted(pairs)
    shared = state.jacobian.T @ responses / state.variance
    absorbed = shared * np.linalg.solve(state.hessian + np.eye(len(state.hessian)), shared)
    overlaps = state.residual @ responses / state.variance
    masses = overlaps / ((responses**2).sum(axis=0) / state.variance - absorbed.sum(axis=0))
    gains = overlaps * masses * (np.abs(masses) > 0.15 * LEAST_MASS * largest) * (sign * masses >= 0)
    kappa = np.abs(state.kappas).max(initial=0) or 1.0
    for _ in range(2):
        if gains.max(initial=0) < LEAST_GAIN:
            return
        best = gains.argmax()
        radius = np.clip(np.sqrt(abs(masses[best]) / (np.pi * kappa)), 0.05, 0.2)
        yield shapely.Point(points[best]).buffer(radius), float(np.sign(masses[best]) * kappa)
        gains[np.linalg.norm(points - points[best], axis=1) < 0.35] = 0
