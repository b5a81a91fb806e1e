"""The voxel grid of the labels: 64³ over the bounding cube, indexed [z upwards, y downwards, x]."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import scipy  # its parts load on first use, and 2D has no use for ndimage

from eitshape.arrays import Array

SIDE = 64
VOXEL = 2 / SIDE
SHAPE = (SIDE, SIDE, SIDE)
SPECK_VOXELS, SPECK_SHARE = 4, 0.02  # a part below either size is an artefact of the cut


def voxel_points(indices: Array) -> Array:
    """The centres (…, 3), as x, y and z, of the voxels with the indices (…, 3)."""
    return ((indices[..., ::-1] + 0.5) * VOXEL - 1) * [1, -1, 1]


def voxel_indices(points: Array) -> tuple[Array, ...]:
    """Of the voxel at each point, or the nearest."""
    indices = np.floor((points * [1, -1, 1] + 1) / VOXEL).astype(int).clip(0, SIDE - 1)
    return tuple(np.moveaxis(indices, -1, 0)[::-1])


def voxel_centers() -> Array:
    return voxel_points(np.moveaxis(np.indices(SHAPE), 0, -1))


@dataclass(frozen=True, eq=False)
class Voxels:
    """A region, by its places in the flattened grid."""

    places: Array

    @property
    def mask(self) -> Array:
        mask = np.zeros(SHAPE, dtype=bool)
        mask.flat[self.places] = True
        return mask

    @property
    def points(self) -> Array:
        return voxel_points(np.column_stack(np.unravel_index(self.places, SHAPE)))

    @cached_property
    def surface(self) -> Array:
        """The centres of its outermost voxels."""
        return voxel_points(np.argwhere(self.mask & ~scipy.ndimage.binary_erosion(self.mask)))

    @property
    def tunnels(self) -> int:
        """Of one part, by Euler's characteristic: corners − edges + faces − cubes."""
        filled = scipy.ndimage.binary_fill_holes(self.mask)
        windows = (
            np.lib.stride_tricks.sliding_window_view(filled, size) for size in product((1, 2), repeat=3)
        )
        counts = ((-1) ** sum(window.shape[3:]) * window.all(axis=(3, 4, 5)).sum() for window in windows)
        return int(1 + sum(counts))


def parts_of(mask: Array, share: float = SPECK_SHARE) -> list[Voxels]:
    """The connected ones, without specks."""
    labels, _ = scipy.ndimage.label(mask)
    sizes = np.bincount(labels[mask], minlength=1)
    kept = np.flatnonzero(sizes >= max(SPECK_VOXELS, share * sizes.max()))
    return [Voxels(np.flatnonzero(labels == label)) for label in kept]
