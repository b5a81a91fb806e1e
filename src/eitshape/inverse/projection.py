"""Πκ of a phantom on the disk or the ball, by a quadrature on cells that follow its interfaces."""

from types import ModuleType

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.scattering import fitted_tetrahedra
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom, kappa_of
from eitshape.geometry.quadrature import cell_points
from eitshape.geometry.tetrahedra import ball_mesh
from eitshape.inverse import ball_zernike, zernike

MESH_FREE: dict[int, ModuleType] = {2: zernike, 3: ball_zernike}
FLAT_H, SOLID_H = 0.03, 0.3  # of the meshes on which κ is integrated
CURRENTS_A_POINT = {2: 32, 3: 100}  # for each Gauss point along a side, beyond the least
LEAST_POINTS = {2: 4, 3: 2}
CHUNK = 2**16  # points at a time, to bound the memory


def project_phantom(phantom: Phantom, m: int) -> tuple[Array, float]:
    """The Zernike coefficients of Πκ* for m currents, and ‖κ*‖."""
    dimension = phantom.dimension
    mesh, conductivity = _fitted(phantom)
    cells, count = (
        np.flatnonzero(conductivity != 1),
        LEAST_POINTS[dimension] + m // CURRENTS_A_POINT[dimension],
    )
    parts, square = [], 0.0
    for chunk in np.array_split(cells, 1 + len(cells) * count**dimension // CHUNK):
        points, weights = cell_points(mesh, chunk, count)
        values = (
            phantom.conductivity(points, mesh.centroids[chunk])
            if dimension == 2
            else conductivity[chunk, None]
        )
        kappa = kappa_of(values, dimension)
        parts.append(
            MESH_FREE[dimension].project(points.reshape(-1, dimension), (weights * kappa).ravel(), m)
        )
        square += np.sum(weights * kappa**2)
    return np.sum(parts, axis=0), float(np.sqrt(square))


def _fitted(phantom: Phantom) -> tuple[Mesh, Array]:
    if phantom.dimension == 3:
        return fitted_tetrahedra(ball_mesh(SOLID_H / 2), phantom, SOLID_H)
    mesh = fitted_mesh(UNIT_DISK, FLAT_H, phantom=phantom).mesh
    return mesh, phantom.conductivity(mesh.centroids)
