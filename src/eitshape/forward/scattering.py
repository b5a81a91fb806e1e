"""The forward problem in 3D, in the scattered-field formulation, by P1 elements on a fitted mesh.

The background fields u are known. The inclusions add w, with ∇·(σ∇w) = −∇·((σ − 1)∇u) and no current
through the wall. Then F(1) − F(σ) = ∫ (σ − 1) ∇uᵢ·∇(uⱼ + wⱼ), so the mesh need be fine only near them.
"""

from collections.abc import Callable

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.common.errors import InputError
from eitshape.forward.multigrid import Dissection, definite_solver
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.tetrahedra import Tetrahedra

SOLID_H = 0.2  # radii, far from the objects; V is then good to about 1 %
AT_SURFACE = 1.0  # times h and an object's least half-width: the longest edge on it
GROWTH = 3.0  # times h: the growth of the edges with the distance from a surface
MOST_NODES = 40_000  # before the cut; more take minutes to factorise
EASING = 1.25  # of all sizes, until the mesh is within that limit
COARSEST = 0.7  # of an object's least half-width, for an edge on it
MOST_FACTORISED = 100_000  # unknowns
TOLERANCE = 1e-9  # of an iterative solution


def fitted_tetrahedra(mesh: Tetrahedra, phantom: Phantom, h: float) -> tuple[Tetrahedra, Array]:
    """The mesh, graded towards the inclusions and cut along their surfaces; and σ on each cell."""
    while (finer := _graded(mesh, phantom, h)) is None:
        h *= EASING
        if h * AT_SURFACE > COARSEST:
            raise InputError(f"the objects are too many or too thin for {MOST_NODES:,} nodes; simplify them")
    conductivity = phantom.known(finer.centroids)
    for item in phantom.inclusions:
        finer, parents, inside = finer.cut(item.region.level)
        conductivity = np.where(inside, item.conductivity, conductivity[parents])
    return finer, conductivity


def _graded(mesh: Tetrahedra, phantom: Phantom, h: float) -> Tetrahedra | None:
    def size_at(points: Array) -> Array:
        forms = (item.region for item in phantom.inclusions)
        sizes = [AT_SURFACE * form.sizes.min() + GROWTH * np.abs(form.level(points)) for form in forms]
        return h * np.min([np.full(len(points), np.inf), *sizes], axis=0)

    most = len(mesh.points) + MOST_NODES
    while len(mesh.points) <= most:
        mesh, count = mesh.bisected(size_at), len(mesh.points)
        if len(mesh.points) == count:
            return mesh
    return None


def cell_gradient_matrix(mesh: Mesh) -> Sparse:
    """From values on the nodes to √volume · ∇u, cell by cell."""
    slopes = mesh.barycentric_gradients(np.arange(len(mesh.cells))) * np.sqrt(mesh.volumes)[:, None, None]
    rows = np.arange(len(mesh.cells) * mesh.dimension).reshape(-1, 1, mesh.dimension)
    rows, columns = np.broadcast_arrays(rows, mesh.cells[..., None])
    return scipy.sparse.csr_array((slopes.ravel(), (rows.ravel(), columns.ravel())))


def stiffness_matrix(gradient: Sparse, conductivity: Array) -> Sparse:
    """Assembles K(σ) from a `cell_gradient_matrix`, for σ on each cell."""
    weights = np.repeat(conductivity, gradient.shape[0] // len(conductivity))
    return scipy.sparse.csr_array(gradient.T @ (scipy.sparse.diags_array(weights) @ gradient))


def scattered(
    mesh: Mesh,
    conductivity: Array,
    boundary: Sparse,
    background: Callable[[Array], Array],
    linear: bool = False,
    known: Array | float = 1.0,
) -> Array:
    """F(σ₀) − F(σ). `boundary` is the wall's part of the bilinear form, and `background` gives u at points.

    `boundary` may have further unknowns after those of the nodes. `known` is σ₀ on the cells.
    If `linear`, w is left out. That is the Born approximation, S(σ − σ₀).
    """
    gradient = cell_gradient_matrix(mesh)
    gradient.resize((gradient.shape[0], boundary.shape[0]))
    excess, stiffness = (
        stiffness_matrix(gradient, np.broadcast_to(values, len(mesh.cells)))
        for values in (conductivity - known, known)
    )
    touched, outer = (
        np.unique(mesh.cells[conductivity != known]),
        np.unique(mesh.cells[conductivity == known]),
    )
    surface, inner = np.intersect1d(touched, outer), np.setdiff1d(touched, outer)
    fields = np.zeros((boundary.shape[0], background(mesh.points[:1]).shape[1]))
    fields[surface] = background(mesh.points[surface])
    # Inside, u must solve the discrete equation: an insulator would magnify any residual.
    fields[inner] = Dissection(stiffness[inner][:, inner], mesh.points[inner]).solve(
        -stiffness[inner] @ fields
    )
    loads = excess @ fields
    if not linear:
        # A conductor of high contrast magnifies the error of an iteration, so only the largest get one.
        solver = definite_solver(stiffness + excess + boundary, mesh.points, MOST_FACTORISED)
        fields -= solver.solve(loads, TOLERANCE)
    change = fields.T @ loads
    return (change + change.T) / 2
