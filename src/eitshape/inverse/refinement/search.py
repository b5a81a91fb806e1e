"""Which objects are there? Each change to the set is fitted, and kept only if the data need it."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely
from shapely.ops import split

from eitshape.geometry.domain import Domain
from eitshape.geometry.outlines import polygons
from eitshape.geometry.phantom import conductivity_of
from eitshape.inverse.problem import NonlinearData
from eitshape.inverse.refinement.curves import tidied
from eitshape.inverse.refinement.fit import Objective, State, settled
from eitshape.inverse.sensitivity import field_sensitivity
from eitshape.inverse.shapes import Shape

SOLVES = 110  # a count and not a time, so that the result is the same on every machine
PRICE = 25.0  # the fall in cost that an object must bring
LEAST_MASS = 0.03  # |κ|·area of a new object, over that of the largest
LEAST_DEPTH = 0.13  # radii from the wall, for the centre of a new object
START = 1.7
Proposal = tuple[tuple[str, int, int], list[tuple[shapely.Geometry, float]]]


def refine(
    start: list[Shape], data: NonlinearData, domain: Domain, sign: int, progress: Callable[[str], None]
) -> tuple[list[Shape], tuple[float, float], int]:
    """The objects, the misfit before and after, and the number of forward solves."""
    objective = Objective(data, domain)
    pairs = [(shape.region, float(np.clip(shape.kappa, -START, START))) for shape in start]
    first = State(objective, tidied(pairs, objective.room))
    state, tried = settled(first, 15), set()
    while objective.solves < SOLVES:
        progress(f"{len(state.shapes)} objects, misfit {state.misfit:.2%}")
        key, pairs = next((item for item in _proposals(state, domain, sign) if item[0] not in tried), (None, []))
        if key is None:
            break
        tried.add(key)
        trial = State(objective, tidied(pairs, objective.room))
        trial = settled(trial, 8, _score(state) - PRICE * len(trial.shapes))
        if _score(trial) < _score(state):
            state = settled(trial, 6)
    state = min(settled(state, 8), first, key=lambda item: item.misfit)
    shapes = [Shape(s.region, s.kappa, float(conductivity_of(np.array(s.kappa)))) for s in state.shapes]
    return shapes, (first.misfit, state.misfit), objective.solves


def _score(state: State) -> float:
    masses = np.array([abs(shape.kappa) * shape.region.area for shape in state.shapes] or [1])
    return state.cost + PRICE * len(state.shapes) + 1e4 * np.sum(masses < LEAST_MASS * masses.max())


def _key(kind: str, point: shapely.Point) -> tuple[str, int, int]:
    return kind, round(point.x / 0.15), round(point.y / 0.15)


def _proposals(state: State, domain: Domain, sign: int) -> Iterator[Proposal]:
    pairs = [(shape.region, shape.kappa) for shape in state.shapes]
    masses = np.array([abs(kappa) * region.area for region, kappa in pairs])
    for index in np.argsort(masses)[:-1]:
        if masses[index] < 0.25 * masses.max():
            yield _key("remove", pairs[index][0].centroid), pairs[:index] + pairs[index + 1 :]
    for disk, kappa in _newcomers(state, domain, sign):
        yield _key("add", disk.centroid), [*pairs, (disk, kappa)]
    for index, (region, kappa) in enumerate(pairs):
        others = pairs[:index] + pairs[index + 1 :]
        for place, (other, value) in enumerate(others[index:], start=index):
            if kappa * value > 0 and region.distance(other) < 0.12:
                joined = (region | other).buffer(0.15) | shapely.shortest_line(region, other).buffer(0.2)
                yield _key("join", joined.centroid), [*others[:place], *others[place + 1 :], (joined.buffer(-0.15), (kappa + value) / 2)]
        if not region.interiors and region.length**2 > 1.12 * 4 * np.pi * region.area and region.area > 0.1:
            yield _key("split", region.centroid), [*others, *((part, kappa) for part in _halves(region))]


def _halves(region: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut where the region is narrowest across its long axis, for the size of the two parts."""
    points = shapely.get_coordinates(region.exterior.segmentize(0.02))
    along, across = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    places = points.mean(axis=0) + np.outer(np.quantile((points - points.mean(axis=0)) @ along, np.linspace(0.25, 0.75, 11)), along)
    cuts = shapely.linestrings(np.stack([places - 3 * across, places + 3 * across], axis=1))
    widths = shapely.length(shapely.intersection(cuts, region)) * (1 + np.linspace(-0.6, 0.6, 11) ** 2)
    return polygons((region - cuts[widths.argmin()].buffer(0.04)).buffer(-0.03).buffer(0.03))


def _newcomers(state: State, domain: Domain, sign: int) -> Iterator[tuple[shapely.Polygon, float]]:
    """Small disks where one would explain most of what moving the present objects cannot."""
    objective, mesh = state.objective, state.objective.data.mesh
    cells = np.unique(np.round(mesh.centroids / 0.06) @ [1, 1j], return_index=True)[1]
    points = mesh.centroids[cells]
    free = domain.depth(points) > LEAST_DEPTH
    for shape in state.shapes:
        free &= ~shapely.contains_xy(shape.region.buffer(0.08), *points.T)
    cells, points = cells[free], points[free]
    responses = objective.without_drift(objective.weighted(field_sensitivity(state.gradients[cells]) / mesh.volumes[cells]))
    shared = state.jacobian.T @ responses / state.variance
    ridge = np.eye(len(state.hessian))
    sizes = (responses**2).sum(axis=0) / state.variance - (shared * np.linalg.solve(state.hessian + ridge, shared)).sum(axis=0)
    overlaps = state.residual @ responses / state.variance
    masses = overlaps / sizes
    largest = max((abs(shape.kappa) * shape.region.area for shape in state.shapes), default=0)
    gains = overlaps * masses * (np.abs(masses) > 0.3 * LEAST_MASS * largest) * (sign * masses >= 0)
    kappa = max((abs(shape.kappa) for shape in state.shapes), default=START)
    for _ in range(2):
        if gains.max(initial=0) < 0.2 * PRICE:
            return
        best = gains.argmax()
        radius = np.clip(np.sqrt(abs(masses[best]) / (np.pi * kappa)), 0.05, 0.2)
        yield shapely.Point(points[best]).buffer(radius), float(np.sign(masses[best]) * kappa)
        gains[np.linalg.norm(points - points[best], axis=1) < 0.35] = 0
