"""The only module that calls MeshPy, whose Triangle core crashes or exits on bad input."""

import locale
from collections.abc import Sequence

import numpy as np
import shapely
from meshpy import triangle

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

AREA_PER_H_SQUARED = 0.65  # gives a mean edge of about h
LEAST_AREA = 1e-9  # of the whole outline; Triangle exits on one that is flat
LEAST_CELL_AREA = 1e-20  # smaller cells come from points that nearly repeat


def triangulate(
    points: Array, segments: Array, h: float, *, split_segments: bool = True, holes: Sequence[Array] = ()
) -> tuple[Array, Array, Array]:
    """Points, counter-clockwise cells and constrained edges. Input points keep their index.

    `holes` has a point within each loop of segments that is to stay empty.
    """
    if not np.isfinite(points).all() or shapely.multipoints(points).convex_hull.area < LEAST_AREA:
        raise InputError("the outline encloses no area")
    if len(np.unique(points, axis=0)) < len(points):
        raise InputError("the outline passes through one point twice")
    description = triangle.MeshInfo()
    description.set_points(points.tolist())
    description.set_facets(segments.tolist())
    if len(holes):
        description.set_holes(np.array(holes).tolist())
    # MeshPy restores a program's locale by a name that may not exist, so it is shown only the plain one.
    before = locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "C")
    try:
        built = triangle.build(
            description, max_volume=AREA_PER_H_SQUARED * h**2, allow_boundary_steiner=split_segments
        )
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    nodes, cells, edges = (np.array(list(part)) for part in (built.points, built.elements, built.facets))
    if len(cells) == 0 or signed_areas(nodes[cells]).min() < LEAST_CELL_AREA:
        raise InputError("the outline has features too small to mesh; simplify it")
    return nodes, cells, edges


def closed_chain(count: int) -> Array:
    """The segments that join `count` points into a loop."""
    return np.column_stack([np.arange(count), np.roll(np.arange(count), -1)])


def signed_areas(corners: Array) -> Array:
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
