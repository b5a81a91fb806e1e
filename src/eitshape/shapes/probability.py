"""The probability that each pixel lies in an object, from the deviations of the outlines."""

from collections.abc import Sequence

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.raster import PIXEL, SIZE, mask_of, pixel_centers
from eitshape.shapes.shape import Band, Errors, Shape

TAIL = 1.7  # a logistic curve of this slope is near to a normal one, with longer tails
REACH = 4.0  # deviations, beyond which a pixel is under 1 %


def even_band(shape: Shape, errors: Errors) -> Band:
    """For an outline that was not fitted point by point."""
    points = shapely.get_coordinates(shape.region.boundary.segmentize(PIXEL))
    growth = np.diff(errors.area)[0] / shape.region.length
    return Band(points, np.full(len(points), np.hypot(errors.center, growth) / 2))


def probability_of(shapes: Sequence[Shape], bands: Sequence[Band], inside: Array) -> Array:
    """(2, 256, 256): per cent, that a pixel is resistive, and conductive. `inside` is the body."""
    chances, pixels = np.zeros((2, SIZE, SIZE)), pixel_centers()[inside]
    for shape, band in zip(shapes, bands):
        reach = REACH * band.deviations.max()
        distances, nearest = scipy.spatial.KDTree(band.points).query(pixels, distance_upper_bound=reach)
        depths = np.where(mask_of(shape.region)[inside], distances, -distances)
        own = scipy.special.expit(TAIL * depths / np.append(band.deviations, 1)[nearest])
        layer = chances[int(shape.kappa > 0)]
        layer[inside] = np.maximum(layer[inside], own)
    return np.floor(100 * chances / np.maximum(chances.sum(axis=0), 1) + 0.499).astype(np.uint8)
