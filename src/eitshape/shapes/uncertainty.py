"""Errors of the objects in a linear image, and the probability of each pixel.

The factors make the intervals hold 9 times in 10 on the tuning half of the benchmark.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import expit

from eitshape.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape.geometry.raster import SIZE, mask_of, pixel_centers
from eitshape.inverse.observation import Observation
from eitshape.inverse.spaces import Space
from eitshape.shapes.shape import Band, Errors, Shape

RESOLVED = {2: 0.11, 3: 0.25}  # radii; the data give only the ∫κ of a smaller object
# Times the width and the area of the point spread function.
BLUR_CENTER, BLUR_BELOW, BLUR_ABOVE = 0.19, 1.0, 0.3
CUT_CENTER, CUT_AREA = 0.03, 0.15  # of an object's width and area; from the choice of its level
LEAST_INTEGRAL = 0.7  # of the ∫|κ| that was fitted
TAIL = 1.7  # a logistic curve of this slope is near to a normal one, with longer tails
REACH = 4.0  # deviations, beyond which a pixel is under 1 %
BAND_SPACING = 0.01  # radii


def errors_from_blur(shape: Shape, observation: Observation, space: Space, alpha: float) -> Errors:
    """From the area of the point spread function there: one over the diagonal of the resolution matrix."""
    mesh, solver, area = space.mesh, observation.solver, shape.size
    cell = ((mesh.centroids - shape.inner_point) ** 2).sum(axis=1).argmin()
    entry = np.zeros(1, int), np.array([cell * space.per_cell]), 1 / mesh.volumes[[cell]]
    response = solver.spectrum_of(*entry, count=1)[0]
    blur = 1 / np.sum(response**2 / (solver.eigenvalues + alpha))
    center = np.hypot(BLUR_CENTER * blur ** (1 / mesh.dimension), CUT_CENTER * area ** (1 / mesh.dimension))
    saturated = LEAST_INTEGRAL * abs(shape.kappa) * area / float(saturation(shape.kappa, mesh.dimension))
    low = max((1 - CUT_AREA) * area - BLUR_BELOW * blur, saturated)
    return Errors(float(center), range_around(area, low, (1 + CUT_AREA) * area + BLUR_ABOVE * blur))


def range_around(area: float, low: float, high: float) -> tuple[float, float]:
    return float(min(low, area)), float(max(high, area))


def even_band(shape: Shape, errors: Errors) -> Band:
    """For an outline that was not fitted point by point."""
    points = shapely.get_coordinates(shape.region.boundary.segmentize(BAND_SPACING))
    growth = np.diff(errors.area)[0] / shape.region.length
    return Band(points, np.full(len(points), np.hypot(errors.center, growth) / 2))


def probability_of(shapes: Sequence[Shape], bands: Sequence[Band], inside: Array) -> Array:
    """(2, 256, 256): per cent, that a pixel is resistive, and conductive. `inside` is the body."""
    chances, pixels = np.zeros((2, SIZE, SIZE)), pixel_centers()[inside]
    for shape, band in zip(shapes, bands):
        reach = REACH * band.deviations.max()
        distances, nearest = KDTree(band.points).query(pixels, distance_upper_bound=reach)
        depths = np.where(mask_of(shape.region)[inside], distances, -distances)
        own = expit(TAIL * depths / np.append(band.deviations, 1)[nearest])
        layer = chances[int(shape.kappa > 0)]
        layer[inside] = np.maximum(layer[inside], own)
    return np.floor(100 * chances / np.maximum(chances.sum(axis=0), 1) + 0.499).astype(np.uint8)
