"""The known conductivity of the regions of a user's mesh, as a field."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.fields import SAMPLES, PixelField, field_centers
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.raster import locate
from eitshape.geometry.voxels import voxel_centers


@dataclass(frozen=True, eq=False)
class RegionField:
    """Constant on each cell of a domain's mesh."""

    domain: Domain

    def __call__(self, points: Array) -> Array:
        mesh, values = self._mesh_and_values
        cells = locate(mesh, points.reshape(-1, mesh.dimension))[0]
        return values[cells].reshape(points.shape[:-1])

    def inside(self, domain: Domain) -> "RegionField":
        return self

    def sampled(self) -> PixelField:
        return self._pixels

    @cached_property
    def _pixels(self) -> PixelField:
        centers = field_centers(SAMPLES, SAMPLES) if self.domain.dimension == 2 else voxel_centers()
        inside = self.domain.contains(centers)
        values = np.zeros(inside.shape)
        values[inside] = self(centers[inside])
        return PixelField(values).filled()

    @property
    def _mesh_and_values(self) -> tuple[Mesh, Array]:
        assert self.domain.mesh is not None and self.domain.conductivities is not None
        return self.domain.mesh, self.domain.conductivities
