"""The paper's own reading of an image: its plain level lines at half of the largest |κ|, of either sign."""

import contourpy
import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.outlines import polygon_of
from eitshape.geometry.raster import AXIS, CONDUCTIVE, RESISTIVE
from eitshape.shapes.shape import Shape
from eitshape.shapes.watershed import roots_of


def half_peak_labels(image: Array) -> Array:
    """For κ on the pixels or voxels."""
    highest, lowest = image.max(), image.min()
    level = max(highest, -lowest) / 2
    labels = (image > level).view(np.uint8) * np.uint8(CONDUCTIVE)
    if lowest < -level:
        labels[image < -level] = RESISTIVE
    return labels


def topology_of(labels: Array) -> tuple[int, int]:
    """Counts the connected parts and the holes in a plane image of labels."""
    parts = holes = 0
    for kind in (RESISTIVE, CONDUCTIVE):
        if (mask := labels == kind).any():
            count, euler_number = _parts_and_euler_number(mask)
            parts += count
            holes += count - euler_number
    return parts, holes


def _parts_and_euler_number(mask: Array) -> tuple[int, int]:
    """Returns the number of connected parts of a mask, and its Euler number.

    Both are those of the graph whose nodes are the runs of pixels in each row, linked where they touch.
    """
    width = mask.shape[1] + 2  # with a blank column on either side
    padded = np.zeros((len(mask), width), bool)
    padded[:, 1:-1] = mask
    flat = padded.ravel()
    starts, ends = np.flatnonzero(flat[1:] != flat[:-1]).reshape(-1, 2).T
    first_above, last_above = ends.searchsorted(starts - width, "right"), starts.searchsorted(ends - width)
    links = np.maximum(last_above - first_above, 0)
    # Each run's first link leads up to a run that has none. Its further links may join two such trees.
    tops = roots_of(np.where(links > 0, first_above, np.arange(len(starts))))
    parts = int(np.sum(links == 0))
    for run in np.flatnonzero(links > 1):
        joined = np.unique(tops[first_above[run] : last_above[run]])
        parts -= len(joined) - 1
        for top in joined[1:]:
            tops[tops == top] = joined[0]
    return parts, len(starts) - int(links.sum())


def half_peak_shapes(image: Array) -> list[Shape]:
    level = np.abs(image).max() / 2
    return [Shape(region, sign * level) for sign in (1, -1) for region in regions_above(sign * image, level)]


def regions_of(mask: Array) -> list[shapely.Polygon]:
    """Traces the parts of a mask on the pixels, so that they cover just its pixels' centres."""
    return regions_above(np.pad(mask, 1).astype(float), 0.5, np.pad(AXIS, 1, "reflect", reflect_type="odd"))


def regions_above(image: Array, level: float, axis: Array = AXIS) -> list[shapely.Polygon]:
    """The parts of an image on the pixels that exceed a level."""
    traced = contourpy.contour_generator(axis, -axis, image).filled(level, np.inf)
    rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*traced))
    return [polygon_of(outer, holes) for outer, *holes in rings]
