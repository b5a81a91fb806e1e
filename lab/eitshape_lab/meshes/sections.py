"""The cut through a mesh at one height."""

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

SEAM = 1e-6  # of the mesh's size; closes the cracks that rounding leaves


def section_at(nodes: Array, cells: Array, height: float) -> shapely.Polygon:
    """Returns the largest part of the union of triangles, or of the cuts through tetrahedra at this z."""
    if cells.shape[1] == 3:
        pieces = shapely.polygons(nodes[cells, :2])
    else:
        above = nodes[cells, 2] > height
        corners = nodes[cells[above.any(axis=1) & ~above.all(axis=1)]]
        if not len(corners):
            raise InputError(
                f"the mesh has z from {nodes[:, 2].min():g} to {nodes[:, 2].max():g}, not {height:g}"
            )
        start, end = (corners[:, ends] for ends in np.triu_indices(4, 1))
        crossing = (start[..., 2] > height) != (end[..., 2] > height)
        start, end = start[crossing], end[crossing]
        points = start + (height - start[:, 2:]) / (end[:, 2:] - start[:, 2:]) * (end - start)
        pieces = shapely.convex_hull(shapely.multipoints(points[:, :2], indices=crossing.nonzero()[0]))
    seam = SEAM * np.ptp(nodes, axis=0).max()
    parts = shapely.get_parts(shapely.union_all(shapely.buffer(pieces, seam, quad_segs=1)))
    return max(parts, key=shapely.area).simplify(10 * seam)
