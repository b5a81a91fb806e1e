"""Objects that were found, and their labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy  # its parts load on first use
import shapely
from shapely import Polygon

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.quadrature import cell_quadrature
from eitshape.geometry.raster import CONDUCTIVE, GRIDS, RESISTIVE, mask_of
from eitshape.geometry.voxels import VOXEL, Voxels, voxel_indices, voxel_points

SIZES = {2: "area", 3: "volume"}


@dataclass(frozen=True)
class Errors:
    """How far one object can be believed: 90 % intervals, and its resolution."""

    center: float  # its distance
    area: tuple[float, float]  # or the volume
    resolution: float | None = None  # things there that are closer than this may be listed as one


@dataclass(frozen=True, eq=False)
class Band:
    """Points along an outline, and the standard deviation of its normal displacement at each."""

    points: Array
    deviations: Array


@dataclass(frozen=True, eq=False)
class Shape:
    """A region in unit coordinates, with the κ that explains the data best if it is constant there."""

    region: Polygon
    kappa: float
    conductivity: float | None = None  # over that of the background; known after a nonlinear fit
    bound: str | None = None  # "lower" or "upper" if the conductivity is only that
    form: str = "free"  # or the name of a simple outline

    @property
    def size(self) -> float:
        """The area, or the volume."""
        return self.region.area

    @cached_property
    def center(self) -> Array:
        return shapely.get_coordinates(self.region.centroid)[0]

    @property
    def inner_point(self) -> Array:
        return np.array(self.region.representative_point().coords[0])

    @property
    def mask(self) -> Array:
        return mask_of(self.region)

    @property
    def holes(self) -> int:
        return len(self.region.interiors)

    def covers(self, points: Array) -> Array:
        left, bottom, right, top = self.region.bounds
        x, y = points.T
        covered = (x > left) & (x < right) & (y > bottom) & (y < top)  # which spares most of the exact tests
        covered[covered] = shapely.contains_xy(self.region, x[covered], y[covered])
        return covered

    def distances(self, points: Array, coarseness: float = 0.0) -> Array:
        """Zero inside."""
        region = self.region.simplify(coarseness) if coarseness else self.region
        return shapely.distance(region, shapely.points(points))


class VoxelShape(Shape):
    """In three dimensions, where the region is made of `Voxels`."""

    @property
    def size(self) -> float:
        return len(self.region.places) * VOXEL**3

    @cached_property
    def center(self) -> Array:
        return self.region.points.mean(axis=0)

    @property
    def inner_point(self) -> Array:
        points = self.region.points
        return points[np.linalg.norm(points - self.center, axis=1).argmin()]

    @property
    def mask(self) -> Array:
        return self.region.mask

    @cached_property
    def surface(self) -> Array:
        """The centres of its outermost voxels."""
        return voxel_points(np.argwhere(self.mask & ~scipy.ndimage.binary_erosion(self.mask)))

    @property
    def holes(self) -> int:
        """The tunnels: 1 − χ for the Euler characteristic χ of the solid, with its cavities filled."""
        from skimage.measure import euler_number  # slow to import, and of no use in 2D

        return 1 - int(euler_number(scipy.ndimage.binary_fill_holes(self.mask), connectivity=1))

    def covers(self, points: Array) -> Array:
        return self.mask[voxel_indices(points)]

    def distances(self, points: Array, coarseness: float = 0.0) -> Array:
        outside = scipy.spatial.KDTree(self.surface).query(points)[0] - VOXEL / 2
        return np.maximum(outside, 0) * ~self.covers(points)


def shape_of(region: Polygon | Voxels, kappa: float, *conductivity: Any) -> Shape:
    """`conductivity` is that and its bound, where they are known."""
    return (VoxelShape if isinstance(region, Voxels) else Shape)(region, kappa, *conductivity)


def labels_of(shapes: Sequence[Shape], dimension: int = 2) -> Array:
    labels = np.zeros(GRIDS[dimension], dtype=np.uint8)
    for shape in sorted(shapes, key=lambda shape: -shape.size):
        labels[shape.mask] = CONDUCTIVE if shape.kappa > 0 else RESISTIVE
    return labels


def cell_values(shapes: Sequence[Shape], mesh: Mesh) -> Array:
    """Returns the κ that is constant on each shape: its mean on each triangle, or at each centroid in 3D."""
    if mesh.dimension == 3:
        fields = (shape.kappa * shape.covers(mesh.centroids) for shape in shapes)
        return sum(fields, np.zeros(len(mesh.cells)))
    z, weights = cell_quadrature(mesh, np.arange(len(mesh.cells)), 3)
    kappa = np.zeros(z.shape)
    for shape in shapes:
        kappa[shapely.contains_xy(shape.region, z.real, z.imag)] = shape.kappa
    return np.average(kappa, axis=1, weights=weights)
