"""From a blurred κ to objects, by watershed segmentation and a threshold for each basin.

The data are fitted by Σ aⱼ S(χⱼ), where χⱼ is the indicator of a superlevel set in basin j. Coordinate
descent chooses the levels, and backward elimination drops the side lobes.
Residuals are weighted by 1/(λ + α).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from eitshape.arrays import Array
from eitshape.inverse.observation import Observation
from eitshape.shapes.body import Body
from eitshape.shapes.shape import Shape, shape_of
from eitshape.shapes.watershed import Basin, basins

LEVELS = np.linspace(0.3, 0.9, 11)  # of a basin's own peak
SHARP_LEVELS = np.linspace(0.35, 0.65, 7)  # likewise, in an image with plateaus
MERGE = 0.7  # two basins are one if the pass between them is above this share of the lower
FAINTEST = 0.08  # of the highest peak
WEAKEST = 0.3  # of the strongest object's |κ|√area
LEAST_SHARE = 0.01  # of the explained data that would be lost without an object
MOST_OBJECTS = 12
GAP = 0.04  # radii between neighbours
# How firmly a cut stays near the middle level: where α suits the data, and where it may hide the edges.
LOOSE, FIRM = 0.3, 1.0
ALIKE = 0.3  # how firmly an object's |κ| stays near that of the others
RIDGE = 1e-12  # two cuts may give the same response
SWEEPS = 2  # over the basins; a third changes no cut


@dataclass(frozen=True, eq=False)
class Segments:
    shapes: list[Shape]
    closest: float = np.inf  # the factor by which the closest decision on a basin cleared its limit
    crowded: bool = False  # whether there were more basins than are looked at


def find_shapes(
    kappa: Array,
    body: Body,
    observation: Observation,
    frame: int,
    alpha: float,
    levels: Array,
    pull: float,
    supported: Callable[[Basin], bool] | None = None,
) -> Segments:
    """If other evidence says which basins are `supported`, that decides which become objects."""
    mesh, solver = body.space.mesh, observation.solver
    values = body.raster.to_nodes @ kappa
    found = list(filter(supported, _candidates(values, mesh.edges, levels[0])))
    crowded, found = len(found) > MOST_OBJECTS, found[:MOST_OBJECTS]
    if not found:
        return Segments([])
    heights = [_height(basin, values, mesh.points) for basin in found]
    signs = np.sign([basin.peak for basin in found])
    # These weights compare at the image's own resolution: what α hides cannot count against an object.
    weights = 1 / np.sqrt(solver.eigenvalues + alpha)
    data = observation.spectrum[frame] * weights

    def responses(chosen: Array, cuts: Array) -> tuple[Array, Array]:
        """(basins, cuts, data), and the areas."""
        rows, cells, steps = zip(*(mesh.superlevel_fractions(heights[basin], cuts) for basin in chosen))
        places = np.concatenate([place * len(cuts) + own for place, own in enumerate(rows)])
        entries, shares, count = np.concatenate(cells), np.concatenate(steps), len(chosen) * len(cuts)
        spectra = solver.spectrum_of(places, entries * body.space.per_cell, shares, count) * weights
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
        shape_of(region, float(signs[basin] * amplitude))
        for basin, cut, amplitude in zip(kept, cuts, amplitudes)
        if amplitude
        for region in body.raster.regions(heights[basin], levels[cut])
    ]
    return Segments(shapes, closest, crowded and len(kept) > MOST_OBJECTS / 2)


def _candidates(values: Array, edges: Array, lowest_level: float) -> list[Basin]:
    """Hills of both signs, without the ripples that are faint in height or in norm."""
    faintest = FAINTEST * np.abs(values).max()
    floor = lowest_level * faintest
    found = [basin for sign in (1, -1) for basin in basins(values, sign, edges, floor, MERGE, faintest)]
    norms = np.array([np.linalg.norm(values[basin.nodes]) for basin in found])
    return [found[i] for i in np.argsort(-norms) if norms[i] > FAINTEST * norms.max()]


def _height(basin: Basin, values: Array, points: Array) -> Array:
    """The basin alone, with a peak of 1, and lowered towards its neighbours so that a gap parts them."""
    height, nodes = np.zeros(len(values)), np.flatnonzero(basin.nodes)
    height[nodes] = values[nodes] / basin.peak
    border = basin.border[:, height[basin.border].max(axis=0) > LEVELS[0]]
    if border.size:
        middles = points[border].mean(axis=0)
        distances = KDTree(middles).query(points[nodes], distance_upper_bound=5 * GAP)[0]
        height[nodes] *= 1 - np.exp(-((distances / GAP) ** 2))
    return height


def _best_cuts(options: Array, data: Array, levels: Array, pull: float) -> Array:
    """For responses (basins, levels, data), the level of each basin, chosen in turn."""
    count, size, _ = options.shape
    flat = options.reshape(count * size, -1)
    gram, projections = flat @ flat.T, flat @ data
    gram += (RIDGE * gram.max() or 1.0) * np.eye(len(gram))  # a basin may lie wholly in a gap
    cuts = np.full(count, size // 2)
    for basin in SWEEPS * list(range(count)):
        trials = np.tile(cuts, (size, 1))
        trials[:, basin] = np.arange(size)
        trials += size * np.arange(count)
        systems = gram[trials[:, :, None], trials[:, None, :]]
        fitted = np.linalg.solve(systems, projections[trials, None])[..., 0]
        residuals = data @ data - (fitted * projections[trials]).sum(axis=1)
        sizes = np.abs(fitted) + 1e-150
        unlike = np.log(sizes[:, basin] / min(sizes[cuts[basin]].max(), 2)) ** 2
        cuts[basin] = np.argmin(residuals * (1 + pull * (levels - levels.mean()) ** 2 + ALIKE * unlike))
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
