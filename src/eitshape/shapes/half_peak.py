"""The paper's own reading of an image: its plain level lines at half of the largest |κ|, of either sign."""

import contourpy
import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.raster import AXIS, CONDUCTIVE, RESISTIVE
from eitshape.shapes.shape import Shape


def half_peak_labels(image: Array) -> Array:
    """For κ on the pixels or voxels."""
    level = max(image.max(), -image.min()) / 2
    labels = np.zeros(image.shape, np.uint8)
    labels[image > level] = CONDUCTIVE
    labels[image < -level] = RESISTIVE
    return labels


def topology_of(labels: Array) -> tuple[int, int]:
    """The numbers of connected parts and of holes in a plane image of labels."""
    rows, columns = (np.flatnonzero(labels.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return 0, 0
    cropped = np.pad(labels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
    masks = [mask for kind in (RESISTIVE, CONDUCTIVE) if (mask := cropped == kind).any()]
    parts = sum(scipy.ndimage.label(mask)[1] for mask in masks)
    holes = sum(scipy.ndimage.label(~mask, np.ones((3, 3)))[1] - 1 for mask in masks)
    return parts, holes


def half_peak_shapes(image: Array) -> list[Shape]:
    level = np.abs(image).max() / 2
    return [Shape(region, sign * level) for sign in (1, -1) for region in regions_above(sign * image, level)]


def regions_above(image: Array, level: float) -> list[shapely.Polygon]:
    """The parts of an image on the pixels that exceed a level."""
    traced = contourpy.contour_generator(AXIS, -AXIS, image).filled(level, np.inf)
    rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*traced))
    return [shapely.Polygon(outer, holes) for outer, *holes in rings]
