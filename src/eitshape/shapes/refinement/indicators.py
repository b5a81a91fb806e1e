"""The smoothed indicator function of an object on a fixed mesh, and its shape derivative."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_points
from eitshape.shapes.refinement.curves import Curve, curves_of
from eitshape.shapes.shape import Shape

BLEND = 0.035  # radii over which κ passes from an object's to the background's, so that the fit is smooth


@dataclass(frozen=True, eq=False)
class Indicator:
    curves: list[Curve]
    shares: Array  # of each cell
    edge_cells: Array
    slopes: Array  # (edge cells, displacements): the derivatives of their shares

    @classmethod
    def of(cls, shape: Shape, centroids: Array) -> "Indicator":
        region, curves = shape.region, curves_of(shape)
        vertices = as_points(np.concatenate([curve.z for curve in curves]))
        normals = as_points(np.concatenate([curve.normals for curve in curves]))
        low, high = np.reshape(region.bounds, (2, 2))
        near = np.flatnonzero(((centroids > low - BLEND) & (centroids < high + BLEND)).all(axis=1))
        tree = scipy.spatial.KDTree(vertices)
        distances, nearest = tree.query(centroids[near], distance_upper_bound=0.7 * BLEND)
        shares = np.zeros(len(centroids))
        shares[near] = shapely.contains_xy(region, *centroids[near].T)
        cells, nearest = near[np.isfinite(distances)], nearest[np.isfinite(distances)]
        depths = ((vertices[nearest] - centroids[cells]) * normals[nearest]).sum(axis=1)
        t = np.clip(0.5 + depths / BLEND, 0, 1)
        shares[cells] = t * t * (3 - 2 * t)
        modes = scipy.linalg.block_diag(*(curve.modes for curve in curves)).T
        return cls(curves, shares, cells, modes[nearest] * (6 * t * (1 - t) / BLEND)[:, None])

    def moved(self, amplitudes: Array) -> tuple[shapely.Geometry, float]:
        """The region after these displacements, and the farthest that a point has gone."""
        parts = np.split(amplitudes, np.cumsum([len(curve.modes) for curve in self.curves])[:-1])
        outer, *holes = (curve.moved(part) for curve, part in zip(self.curves, parts))
        reach = max(np.abs(part @ curve.modes).max() for curve, part in zip(self.curves, parts))
        return outer - shapely.union_all(holes) if holes else outer, reach
