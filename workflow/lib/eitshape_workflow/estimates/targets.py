"""The κ whose convergence is studied: that of a phantom, or the test problem of the paper's studies."""

import numpy as np

from eitshape.arrays import Array
from eitshape.forward.scattering import fitted_tetrahedra
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom, kappa_of
from eitshape.geometry.quadrature import cell_points
from eitshape.geometry.tetrahedra import ball_mesh
from eitshape_workflow.estimates.orders import MESH_FREE, Target
from eitshape_workflow.estimates.theory import bump_norm, bump_projection

FLAT_H, SOLID_H = 0.03, 0.3  # of the meshes on which κ is integrated
CURRENTS_A_POINT = {2: 32, 3: 100}  # for each Gauss point along a side, beyond the least
LEAST_POINTS = {2: 4, 3: 2}
CHUNK = 2**16  # points at a time, to bound the memory


def bump_target(power: int, m: int) -> Target:
    return Target(2, bump_projection(power, m), bump_norm(power), power + 0.5)


def phantom_target(phantom: Phantom, m: int) -> Target:
    """For up to m currents, by a quadrature on cells that follow the interfaces."""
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
    return Target(dimension, np.sum(parts, axis=0), np.sqrt(square), smoothness_of(phantom))


def smoothness_of(phantom: Phantom) -> float:
    """A jump is in Hˢ for s < ½, and a bump of power p for s < p + ½. A field is taken to have jumps."""
    return 0.5 if phantom.field else min(item.power for item in phantom.inclusions) + 0.5


def _fitted(phantom: Phantom) -> tuple[Mesh, Array]:
    if phantom.dimension == 3:
        return fitted_tetrahedra(ball_mesh(SOLID_H / 2), phantom, SOLID_H)
    mesh = fitted_mesh(UNIT_DISK, FLAT_H, phantom=phantom).mesh
    return mesh, phantom.conductivity(mesh.centroids)
