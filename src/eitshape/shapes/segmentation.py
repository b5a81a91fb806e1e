"""From a blurred κ to objects: cut each hill where that explains the data best, and drop the ringing.

The data are fitted by Σ aⱼ S(χⱼ), where χⱼ is hill j cut at one of its levels, in the norm of (λ + α)⁻¹.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from eitshape.arrays import Array
from eitshape.inverse.observation import Observation
from eitshape.shapes.peaks import Hill, hills
from eitshape.shapes.problem import Problem
from eitshape.shapes.shape import Shape, shape_of

LEVELS = np.linspace(0.3, 0.9, 11)  # of a hill's own peak
MERGE = 0.7  # two hills are one if the pass between them is above this share of the lower
FAINTEST = 0.08  # of the highest peak
WEAKEST = 0.3  # of the strongest object's |κ|√area
LEAST_SHARE = 0.01  # of the explained data that would be lost without an object
MOST_OBJECTS = 12
GAP = 0.04  # radii between neighbours
# How firmly a cut stays near the middle level: where α suits the data, and where it may hide the edges.
LOOSE, FIRM = 0.3, 1.0
ALIKE = 0.3  # how firmly an object's |κ| stays near that of the others
RIDGE = 1e-12  # two cuts may give the same response
SWEEPS = 2  # over the hills; a third changes no cut


@dataclass(frozen=True, eq=False)
class Segments:
    shapes: list[Shape]
    closest: float = np.inf  # the factor by which the closest decision on a hill cleared its limit
    crowded: bool = False  # whether there were more hills than are looked at


def find_shapes(
    kappa: Array,
    problem: Problem,
    observation: Observation,
    frame: int,
    alpha: float,
    levels: Array,
    pull: float,
    supported: Callable[[Hill], bool] | None = None,
) -> Segments:
    """If other evidence says which hills are `supported`, that decides which become objects."""
    mesh, solver = problem.space.mesh, observation.solver
    values = problem.raster.to_nodes @ kappa
    found = list(filter(supported, _candidates(values, mesh.edges, levels[0])))
    crowded, found = len(found) > MOST_OBJECTS, found[:MOST_OBJECTS]
    if not found:
        return Segments([])
    heights = [_height(hill, values, mesh.points) for hill in found]
    signs = np.sign([hill.peak for hill in found])
    # These weights compare at the image's own resolution: what α hides cannot count against an object.
    weights = 1 / np.sqrt(solver.eigenvalues + alpha)
    data = observation.spectrum[frame] * weights

    def responses(chosen: Array, cuts: Array) -> tuple[Array, Array]:
        """(hills, cuts, data), and the areas."""
        rows, cells, steps = zip(*(mesh.steps_above(heights[hill], cuts) for hill in chosen))
        places = np.concatenate([place * len(cuts) + own for place, own in enumerate(rows)])
        entries, shares, count = np.concatenate(cells), np.concatenate(steps), len(chosen) * len(cuts)
        spectra = solver.spectrum_of(places, entries * problem.space.per_cell, shares, count) * weights
        areas = np.bincount(places, shares * mesh.volumes[entries], count)
        summed = np.tri(len(cuts)).T @ np.column_stack([spectra, areas]).reshape(len(chosen), len(cuts), -1)
        return signs[chosen, None, None] * summed[..., :-1], summed[..., -1]

    kept, closest = np.arange(len(found)), np.inf
    if supported is None:
        middle = levels[[len(levels) // 2]]
        first, areas = (item[:, 0] for item in responses(kept, middle))
        amplitudes, closest = _needed(first, data, areas)
        kept = np.flatnonzero(amplitudes)
    if len(kept) == 0:
        return Segments([], closest)
    options = responses(kept, levels)[0]
    cuts = _best_cuts(options, data, levels, pull)
    chosen = options[np.arange(len(kept)), cuts]
    if supported is None:
        amplitudes, second = _needed(chosen, data, areas[kept])
        closest = min(closest, second)
    else:
        amplitudes = np.abs(np.linalg.lstsq(chosen.T, data)[0])
    shapes = [
        shape_of(region, float(signs[hill] * amplitude))
        for hill, cut, amplitude in zip(kept, cuts, amplitudes)
        if amplitude
        for region in problem.raster.regions(heights[hill], levels[cut])
    ]
    return Segments(shapes, closest, crowded and len(kept) > MOST_OBJECTS / 2)


def _candidates(values: Array, edges: Array, lowest_level: float) -> list[Hill]:
    """Hills of both signs, without the ripples that are faint in height or in norm."""
    faintest = FAINTEST * np.abs(values).max()
    floor = lowest_level * faintest
    found = [hill for sign in (1, -1) for hill in hills(values, sign, edges, floor, MERGE, faintest)]
    norms = np.array([np.linalg.norm(values[hill.nodes]) for hill in found])
    return [found[i] for i in np.argsort(-norms) if norms[i] > FAINTEST * norms.max()]


def _height(hill: Hill, values: Array, points: Array) -> Array:
    """The hill alone, with a peak of 1, and lowered towards its neighbours so that a gap parts them."""
    height, nodes = np.zeros(len(values)), np.flatnonzero(hill.nodes)
    height[nodes] = values[nodes] / hill.peak
    border = hill.border[:, height[hill.border].max(axis=0) > LEVELS[0]]
    if border.size:
        middles = points[border].mean(axis=0)
        distances = KDTree(middles).query(points[nodes], distance_upper_bound=5 * GAP)[0]
        height[nodes] *= 1 - np.exp(-((distances / GAP) ** 2))
    return height


def _best_cuts(options: Array, data: Array, levels: Array, pull: float) -> Array:
    """For responses (hills, levels, data), the level of each hill, chosen in turn."""
    count, size, _ = options.shape
    flat = options.reshape(count * size, -1)
    gram, projections = flat @ flat.T, flat @ data
    gram += (RIDGE * gram.max() or 1.0) * np.eye(len(gram))  # a hill may lie wholly in a gap
    cuts = np.full(count, size // 2)
    for hill in SWEEPS * list(range(count)):
        trials = np.tile(cuts, (size, 1))
        trials[:, hill] = np.arange(size)
        trials += size * np.arange(count)
        systems = gram[trials[:, :, None], trials[:, None, :]]
        fitted = np.linalg.solve(systems, projections[trials, None])[..., 0]
        residuals = data @ data - (fitted * projections[trials]).sum(axis=1)
        sizes = np.abs(fitted) + 1e-150
        unlike = np.log(sizes[:, hill] / min(sizes[cuts[hill]].max(), 2)) ** 2
        cuts[hill] = np.argmin(residuals * (1 + pull * (levels - levels.mean()) ** 2 + ALIKE * unlike))
    return cuts


def _needed(responses: Array, data: Array, areas: Array) -> tuple[Array, float]:
    """Least-squares amplitudes; zero for ringing, which the other objects explain by themselves.

    The second result is the factor by which the closest of these decisions cleared its limit.
    """
    gram, projections = responses @ responses.T, responses @ data
    gram += RIDGE * gram.max() * np.eye(len(gram))
    kept = np.flatnonzero(responses.any(axis=1))
    amplitudes, closest = np.zeros(len(responses)), np.inf
    while len(kept):
        inverse = np.linalg.inv(gram[np.ix_(kept, kept)])
        fitted = inverse @ projections[kept]
        explained = fitted @ projections[kept]
        needs = np.sign(fitted) * fitted**2 / np.diag(inverse)
        least_need = LEAST_SHARE * explained
        strengths = fitted * np.sqrt(areas[kept])
        standing = np.minimum(needs / least_need, strengths / (WEAKEST * abs(strengths).max()))
        if standing.min() > 0:
            closest = min(closest, max(standing.min(), 1 / standing.min()))
        if standing.min() >= 1:
            amplitudes[kept] = fitted
            break
        kept = np.delete(kept, standing.argmin())
    return amplitudes, closest
