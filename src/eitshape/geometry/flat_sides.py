"""The large flat sides of a body in space, such as the floor of a tank or the surface of its water.

A side is given by its plane: a row with the outward normal n and the offset d of n·x + d = 0.
"""

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.geometry.facets import area_vectors
from eitshape.geometry.surface import Surface

ROUGHNESS = 0.01  # of the body's size, by which a side may miss its plane, as one from a scan does
ALIGNED = 0.7  # the least cosine between the normals of a triangle and of its side
LEAST_SHARE = 0.45  # of the body's shadow along the normal; a smaller side is a facet of a curved wall
TRIED = 12  # of the largest facets of the convex hull


def flat_sides(surface: Surface) -> Array:
    """Returns the planes (sides, 4)."""
    hull = scipy.spatial.ConvexHull(surface.points[np.unique(surface.triangles)], qhull_options="QJ")
    areas = np.linalg.norm(area_vectors(hull.points[hull.simplices]), axis=1)
    normals = np.vstack([-np.eye(3), np.eye(3), hull.equations[np.argsort(-areas)[:TRIED], :3]])
    planes = np.column_stack([normals, -(hull.points @ normals.T).max(axis=0)])
    is_free, found = np.ones(len(surface.areas), bool), []
    for plane in planes:
        shadows = surface.areas * (surface.normals @ plane[:3])
        own = is_free & lie_in(surface, plane)
        if shadows[own].sum() >= LEAST_SHARE * np.abs(shadows).sum() / 2:
            found.append(plane)
            is_free &= ~own
    return np.reshape(found, (-1, 4))


def lie_in(surface: Surface, plane: Array) -> Array:
    """Tells which triangles lie in a side."""
    gaps = np.abs(surface.points @ plane[:3] + plane[3])[surface.triangles].max(axis=1)
    return (gaps < ROUGHNESS * surface.size) & (surface.normals @ plane[:3] > ALIGNED)
