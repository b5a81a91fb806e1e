"""The planes in which a row is shown: a flat body as it is, and three slices through a solid one."""

from collections.abc import Sequence
from dataclasses import dataclass

import contourpy
import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.raster import PIXEL
from eitshape.geometry.voxels import SIDE, voxel_indices, voxel_points
from eitshape.shapes.shape import Shape

SMOOTHING = 0.8  # voxels; it hides their steps, and moves no outline


@dataclass(frozen=True)
class Slice:
    """A layer of the voxels. Like any image here, it has its first line at the top."""

    normal: int  # the axis: 0 for x, 1 for y and 2 for z
    index: int
    position: float
    is_of_ball: bool

    @property
    def name(self) -> str:
        return f"{'xyz'[self.normal]} = {self.position:.2f}"

    @property
    def radius(self) -> float:
        """That of the slice through the unit ball, or for a tank that of a circle around the layer."""
        return float(np.sqrt(max(1 - self.position**2, 0) if self.is_of_ball else 2))

    def cut(self, volume: Array) -> Array:
        """Returns the layer with the first of its two axes to the right, and the second upwards."""
        layer = np.take(volume, self.index, axis=2 - self.normal)
        return (layer[::-1, ::-1], layer[::-1], layer)[self.normal]

    def rings(self, shapes: Sequence[Shape]) -> list[Array]:
        """Returns the outlines of solid shapes in this slice."""
        axis = (np.arange(-1, SIDE + 1) + 0.5) * 2 / SIDE - 1
        rings: list[Array] = []
        for mask in (mask for shape in shapes if (mask := self.cut(shape.mask)).any()):
            smooth = scipy.ndimage.gaussian_filter(np.pad(mask, 1).astype(float), SMOOTHING, mode="constant")
            level = min(0.5, smooth.max() / 2 + 0.1)  # a thin part keeps an outline
            rings += contourpy.contour_generator(axis, -axis, smooth).lines(level)  # type: ignore[arg-type]
        return rings


def slices_through(true: Sequence[Shape], found: Sequence[Shape], is_ball: bool = True) -> list[Slice]:
    """Returns the slices across z, y and x through the largest true object, or else the largest found one."""
    shapes = true or found
    center = max(shapes, key=lambda shape: shape.size).center if shapes else np.zeros(3)
    indices = np.array(voxel_indices(center))
    middle = voxel_points(indices)
    return [Slice(normal, int(indices[2 - normal]), float(middle[normal]), is_ball) for normal in (2, 1, 0)]


def flat_rings(regions: Sequence[shapely.Geometry]) -> list[Array]:
    """Returns the outlines of plane regions, without the corners that no picture would show."""
    rings = shapely.get_rings(shapely.get_parts(list(regions)))
    simple = shapely.simplify(rings, PIXEL / 5, preserve_topology=False)
    return list(map(shapely.get_coordinates, np.where(shapely.is_empty(simple), rings, simple)))
