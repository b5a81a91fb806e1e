"""From a blurred κ to objects: cut each hill where that explains the data best, and drop the ringing."""

import numpy as np
from scipy.spatial import KDTree

from eitshape.arrays import Array
from eitshape.geometry.raster import Raster
from eitshape.inverse.peaks import Hill, hills
from eitshape.inverse.problem import Observation
from eitshape.inverse.shapes import Shape
from eitshape.inverse.spaces import Space

LEVELS = np.linspace(0.3, 0.7, 9)  # of a hill's own peak
MERGE = 0.7  # two hills are one if the pass between them is above this share of the lower
FAINTEST = 0.12  # of the strongest peak
WEAKEST = 0.3  # of the strongest object's fitted κ
LEAST_SHARE = 0.01  # of the explained data that would be lost without an object
GAP = 0.04  # radii
PULL = 1.0  # how firmly a cut stays near the middle level


def find_shapes(
    kappa: Array, space: Space, raster: Raster, observation: Observation, frame: int, alpha: float
) -> list[Shape]:
    mesh, solver, values = space.mesh, observation.solver, raster.to_nodes @ kappa
    faintest = FAINTEST * np.abs(values).max()
    found = [
        hill for sign in (1, -1) for hill in hills(values, sign, mesh.edges, LEVELS[0] * faintest, MERGE)
    ]
    found = [hill for hill in found if abs(hill.peak) > faintest]
    if not found:
        return []
    heights = np.array([_height(hill, values, mesh.points) for hill in found])
    signs = np.sign([hill.peak for hill in found])
    # These weights compare at the image's own resolution: what α hides cannot count against an object.
    weights = 1 / np.sqrt(solver.eigenvalues + alpha)
    data = observation.spectrum[frame] * weights

    def responses(chosen: Array, levels: Array) -> Array:
        covers = [signs[i] * mesh.share_above(heights[i] - level) for i in chosen for level in levels]
        return solver.spectrum(solver.predict(space.from_cell_values(np.array(covers)))) * weights

    middle = len(LEVELS) // 2
    kept = np.flatnonzero(needed_amplitudes(responses(np.arange(len(found)), LEVELS[[middle]]), data))
    if len(kept) == 0:
        return []
    options = responses(kept, LEVELS).reshape(len(kept), len(LEVELS), -1)
    cuts = _best_cuts(options, data)
    amplitudes = signs[kept] * needed_amplitudes(options[np.arange(len(kept)), cuts], data)
    return [
        Shape(region, float(amplitude))
        for hill, cut, amplitude in zip(kept, cuts, amplitudes)
        if amplitude
        for region in raster.regions(heights[hill] - LEVELS[cut])
    ]


def _height(hill: Hill, values: Array, points: Array) -> Array:
    """The hill alone, with a peak of 1, and lowered towards its neighbours so that a gap parts them."""
    height = np.where(hill.nodes, values / hill.peak, 0)
    border = hill.border[height[hill.border].max(axis=1) > LEVELS[0]]
    if len(border):
        distances = KDTree(points[border].mean(axis=1)).query(
            points[hill.nodes], distance_upper_bound=5 * GAP
        )[0]
        height[hill.nodes] *= 1 - np.exp(-((distances / GAP) ** 2))
    return height


def _best_cuts(options: Array, data: Array) -> Array:
    """For responses (hills, levels, data), the level of each hill, chosen in turn."""
    count, levels, _ = options.shape
    cuts = np.full(count, levels // 2)
    for hill in 2 * list(range(count)):
        trials = np.tile(cuts, (levels, 1))
        trials[:, hill] = np.arange(levels)
        responses = options[np.arange(count), trials]
        projections = responses @ data
        inverses = np.linalg.pinv(responses @ responses.swapaxes(1, 2), hermitian=True)
        residuals = data @ data - np.einsum("ti,tij,tj->t", projections, inverses, projections)
        cuts[hill] = np.argmin(residuals * (1 + PULL * (LEVELS - LEVELS.mean()) ** 2))
    return cuts


def needed_amplitudes(responses: Array, data: Array) -> Array:
    """Least-squares amplitudes; zero for ringing, which the other objects explain by themselves."""
    gram, projections = responses @ responses.T, responses @ data
    kept = np.flatnonzero(np.diag(gram) > 0)
    amplitudes = np.zeros(len(responses))
    while len(kept):
        inverse = np.linalg.pinv(gram[np.ix_(kept, kept)], hermitian=True)
        fitted = inverse @ projections[kept]
        shares = np.sign(fitted) * fitted**2 / np.diag(inverse) / (fitted @ projections[kept])
        standing = np.minimum(shares / LEAST_SHARE, fitted / (WEAKEST * abs(fitted[shares.argmax()])))
        if standing.min() >= 1:
            amplitudes[kept] = fitted
            break
        kept = np.delete(kept, standing.argmin())
    return amplitudes
