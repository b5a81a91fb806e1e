"""The stiffness matrix of ∫w|∇κ|² for a discontinuous κ on triangles. The weight w is constant on a cell."""

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.mesh import as_complex, as_points
from eitshape.geometry.quadrature import cell_points, gauss
from eitshape.inverse.spaces import Space

LEAST_DUAL_EDGE = 0.02  # over the edge's length; the circumcentres of two cells may coincide
COLLINEAR = 1e-3  # of the larger eigenvalue; a cell's neighbours then show one slope only


def flux_matrix(space: Space, weights: Array) -> Sparse:
    """The two-point flux approximation of finite volumes, at degree 0. Values lie at the circumcentres."""
    ends, sides = space.mesh.interior_edges
    start, end = as_complex(space.mesh.points[ends]).T
    apexes = as_complex(3 * space.mesh.centroids[sides]) - (start + end)[:, None]
    angles = np.abs(np.angle((end[:, None] - apexes) / (start[:, None] - apexes)))
    conductances = weights[sides].mean(axis=1) / np.maximum(
        (0.5 / np.tan(angles)).sum(axis=1), LEAST_DUAL_EDGE
    )
    return _assembled(space, sides, conductances[:, None, None] * np.array([[1, -1], [-1, 1]]))


def gradient_matrix(space: Space, weights: Array | None = None) -> Sparse:
    """A discretisation that is exact for a linear κ."""
    weights = np.ones(len(space.mesh.cells)) if weights is None else weights
    return _interior_penalty(space, weights) if space.degree else _least_squares_gradients(space, weights)


def _least_squares_gradients(space: Space, weights: Array) -> Sparse:
    """Least-squares gradient reconstruction from the neighbours, plus a penalty on the remaining jumps."""
    mesh, sides = space.mesh, space.mesh.interior_edges[1]
    left, right = (scipy.sparse.eye_array(len(mesh.cells), format="csr")[side] for side in sides.T)
    jumps, around, steps = right - left, left + right, (right - left) @ mesh.centroids
    moments = (around.T @ (steps[:, :, None] * steps[:, None]).reshape(-1, 4)).reshape(-1, 2, 2)
    pulls = [around.T @ scipy.sparse.diags_array(step) @ jumps for step in steps.T]
    inverses = np.linalg.pinv(moments, COLLINEAR, hermitian=True).swapaxes(0, 1)
    slopes = [
        scipy.sparse.diags_array(row[:, 0]) @ pulls[0] + scipy.sparse.diags_array(row[:, 1]) @ pulls[1]
        for row in inverses
    ]
    rest = jumps - sum(
        scipy.sparse.diags_array(step / 2) @ around @ slope for step, slope in zip(steps.T, slopes)
    )
    on_cells = sum(slope.T @ scipy.sparse.diags_array(weights * mesh.volumes) @ slope for slope in slopes)
    return on_cells + rest.T @ scipy.sparse.diags_array(around @ weights / 2) @ rest


def _interior_penalty(space: Space, weights: Array) -> Sparse:
    """The symmetric interior penalty discontinuous Galerkin (SIPG) form."""
    mesh = space.mesh
    ends, sides = mesh.interior_edges
    start, end = as_complex(mesh.points[ends]).T
    lengths = np.abs(end - start)
    edge_weights = weights[sides].mean(axis=1)
    t, t_weights = gauss(space.degree + 1)
    z = as_points(start[:, None] + np.outer(end - start, t))
    normals = as_points(-1j * (end - start) / lengths)[:, None, :, None]
    jumps = np.concatenate([space.basis(sides[:, 0], z), -space.basis(sides[:, 1], z)], axis=2)
    fluxes = np.concatenate([(space.basis_gradients(side, z) @ normals)[..., 0] for side in sides.T], axis=2)
    weighted = (jumps * np.outer(lengths * edge_weights, t_weights)[..., None]).swapaxes(1, 2)
    stabiliser = 2 * space.degree * (space.degree + 1) * lengths / mesh.volumes[sides].min(axis=1)
    coupling = weighted @ fluxes / 2
    on_edges = stabiliser[:, None, None] * (weighted @ jumps) - coupling - coupling.swapaxes(1, 2)

    cells = np.arange(len(mesh.cells))
    z, z_weights = cell_points(mesh, cells, space.degree + 1)
    gradients = space.basis_gradients(cells, z)
    on_cells = np.einsum("cq,cqid,cqjd->cij", z_weights * weights[:, None], gradients, gradients)
    return _assembled(space, sides, on_edges) + _assembled(space, cells[:, None], on_cells)


def _assembled(space: Space, cells: Array, local: Array) -> Sparse:
    dofs = (cells[..., None] * space.per_cell + np.arange(space.per_cell)).reshape(len(cells), -1)
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    size = len(space.mesh.cells) * space.per_cell
    return scipy.sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
