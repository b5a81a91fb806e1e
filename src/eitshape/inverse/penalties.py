"""The matrices P of the penalty b(κ, κ)."""

import numpy as np
from scipy import sparse

from eitshape.arrays import Array, Sparse
from eitshape.errors import InputError, choice
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import as_complex, as_points
from eitshape.geometry.quadrature import cell_points, gauss
from eitshape.inverse.spaces import Space

PENALTIES = ("l2", "depth", "h1", "tapered")
SMOOTHING = ("h1", "tapered")  # those with a gradient term
LENGTH = 0.1  # radii
MAX_LENGTH = 10  # radii; κ is then constant over the body
TAPER = 0.35  # radii; the depth at which `tapered` has doubled, tuned on simulated tanks
TAPER_OFFSET = 0.02  # radii; keeps its weight finite on the wall
LEAST_DUAL_EDGE = 0.02  # over the edge's length; the circumcentres of two cells may coincide


def penalty_matrix(space: Space, domain: Domain, name: str, length: float = LENGTH) -> Sparse:
    """l2: ∫κ². depth: ∫wκ² with w = (1 + ℓ)/(depth + ℓ). h1: ∫κ² + ℓ²|∇κ|².

    tapered: ∫w(κ² + ℓ²|∇κ|²) with w = 1 + (0.35/(depth + 0.02))², against errors at the electrodes.
    Each w is constant on a cell.
    """
    name = choice("penalty", name, PENALTIES)
    if not 0 < length <= MAX_LENGTH:
        raise InputError(
            f"the penalty's length must lie above 0 and at most {MAX_LENGTH} radii, not {length}"
        )
    weights = np.ones(len(space.mesh.cells))
    if name == "depth":
        weights = (1 + length) / (domain.depth(space.mesh.centroids) + length)
    if name == "tapered":
        weights = taper(domain.depth(space.mesh.centroids))
    mass = sparse.diags_array(space.mass * np.repeat(weights, space.per_cell))
    return mass + length**2 * gradient_matrix(space, weights) if name in SMOOTHING else mass


def taper(depths: Array) -> Array:
    return 1 + (TAPER / (depths + TAPER_OFFSET)) ** 2


def gradient_matrix(space: Space, weights: Array | None = None) -> Sparse:
    """∫w|∇κ|² for discontinuous κ: two-point fluxes at degree 0, interior penalty above. w is by cell."""
    mesh = space.mesh
    weights = np.ones(len(mesh.cells)) if weights is None else weights
    ends, sides = mesh.interior_edges
    start, end = as_complex(mesh.points[ends]).T
    lengths = np.abs(end - start)
    edge_weights = weights[sides].mean(axis=1)
    if space.degree == 0:
        # Circumcentres, unlike centroids, lie on the edge's normal, which makes the flux consistent.
        apexes = as_complex(3 * mesh.centroids[sides]) - (start + end)[:, None]
        angles = np.abs(np.angle((end[:, None] - apexes) / (start[:, None] - apexes)))
        dual_edges = (0.5 / np.tan(angles)).sum(axis=1)
        return _fluxes(space, sides, edge_weights / np.maximum(dual_edges, LEAST_DUAL_EDGE))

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


def _fluxes(space: Space, sides: Array, conductances: Array) -> Sparse:
    return _assembled(space, sides, conductances[:, None, None] * np.array([[1, -1], [-1, 1]]))


def _assembled(space: Space, cells: Array, local: Array) -> Sparse:
    dofs = (cells[..., None] * space.per_cell + np.arange(space.per_cell)).reshape(len(cells), -1)
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    size = len(space.mesh.cells) * space.per_cell
    return sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
