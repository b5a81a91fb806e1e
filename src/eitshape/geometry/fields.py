"""A conductivity that is given at every point: by a function, or by pixels."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_CONTRAST, MIN_CONTRAST
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.voxels import voxel_indices

SAMPLES = 384  # pixels along a side, for a function that must be stored
RANGE = f"a conductivity must be a number from {MIN_CONTRAST:g} to {MAX_CONTRAST:g} everywhere in the domain"


@dataclass(frozen=True, eq=False)
class PixelField:
    """Constant on each pixel. The array covers the domain's bounding square, with row 0 at the top.

    An array with three axes holds the values on the voxels.
    """

    values: Array

    def __call__(self, points: Array) -> Array:
        if self.values.ndim == 3:
            return self.values[voxel_indices(points)]
        counts = np.array(self.values.shape[::-1])
        places = np.clip((points * [1, -1] + 1) / 2 * counts, 0, counts - 1).astype(int)
        return self.values[places[..., 1], places[..., 0]]

    def inside(self, domain: Domain) -> "PixelField":
        """Pixels beyond the wall may hold anything, and take the value of the nearest sound one."""
        sound = _is_sound(self.values)
        if sound.all():
            return self
        if not sound.any() or not sound[domain.contains(field_centers(*sound.shape))].all():
            raise InputError(f"{RANGE}; the background is 1")
        return self.filled()

    def filled(self) -> "PixelField":
        """Gives each pixel that holds no conductivity that of the nearest one that does."""
        unsound = ~_is_sound(self.values)
        nearest = scipy.ndimage.distance_transform_edt(unsound, return_distances=False, return_indices=True)
        return PixelField(self.values[tuple(nearest)])

    def sampled(self) -> "PixelField":
        return self


@dataclass(frozen=True, eq=False)
class FunctionField:
    """σ(x, y), for arrays of coordinates in the user's units."""

    function: Callable[[Array, Array], Array]
    domain: Domain = UNIT_DISK

    def __call__(self, points: Array) -> Array:
        values = self._unchecked(points)
        if not _is_sound(values).all():
            if not _is_sound(values[self.domain.contains(points)]).all():
                raise InputError(RANGE)
            values = np.where(_is_sound(values), values, 1.0)
        return values

    def inside(self, domain: Domain) -> "FunctionField":
        return replace(self, domain=domain)

    def sampled(self) -> PixelField:
        return PixelField(self._unchecked(field_centers(SAMPLES, SAMPLES))).inside(self.domain)

    def _unchecked(self, points: Array) -> Array:
        x, y = np.moveaxis(self.domain.to_user(points), -1, 0)
        with np.errstate(all="ignore"):
            return self.function(x, y)


def _is_sound(values: Array) -> Array:
    return (values >= MIN_CONTRAST) & (values <= MAX_CONTRAST)


def field_centers(rows: int, columns: int) -> Array:
    x, y = ((2 * np.arange(count) + 1) / count - 1 for count in (columns, rows))
    return np.stack(np.meshgrid(x, -y), axis=-1)
