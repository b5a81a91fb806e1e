"""The voxel grid of the labels: 64³ over the bounding cube, indexed [z upwards, y downwards, x]."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load on first use, and 2D has no use for ndimage

from eitshape.common.arrays import Array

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


def parts_of(mask: Array, share: float = SPECK_SHARE) -> list[Voxels]:
    """The connected components of a mask, without those below a `share` of the largest."""
    labels, _ = scipy.ndimage.label(mask)
    sizes = np.bincount(labels[mask], minlength=1)
    kept = np.flatnonzero(sizes >= max(SPECK_VOXELS, share * sizes.max()))
    return [Voxels(np.flatnonzero(labels == label)) for label in kept]
