"""The forward problem in 3D, in the scattered-field formulation, by P1 elements on a fitted mesh.

The background fields u are known. The inclusions add w, with ∇·(σ∇w) = −∇·((σ − 1)∇u) and no current
through the wall. Then F(1) − F(σ) = ∫ (σ − 1) ∇uᵢ·∇(uⱼ + wⱼ), so the mesh need be fine only near them.
"""

from collections.abc import Callable

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.common.errors import InputError
from eitshape.forward.elements import factorise
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.tetrahedra import Tetrahedra

SOLID_H = 0.2  # radii, far from the objects; V is then good to about 1 %
AT_SURFACE = 1.0  # times h and an object's least half-width: the longest edge on it
GROWTH = 3.0  # times h: the growth of the edges with the distance from a surface
MOST_NODES = 40_000  # before the cut; more take minutes to factorise
EASING = 1.25  # of all sizes, until the mesh is within that limit
COARSEST = 0.7  # of an object's least half-width, for an edge on it
LEAF = 64  # nodes, which are not dissected further


def fitted_tetrahedra(mesh: Tetrahedra, phantom: Phantom, h: float) -> tuple[Tetrahedra, Array]:
    """The mesh, graded towards the inclusions and cut along their surfaces; and σ on each cell."""
    while (finer := _graded(mesh, phantom, h)) is None:
        h *= EASING
        if h * AT_SURFACE > COARSEST:
            raise InputError(f"the objects are too many or too thin for {MOST_NODES:,} nodes; simplify them")
    conductivity = np.ones(len(finer.cells))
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


def scattered(
    mesh: Mesh,
    conductivity: Array,
    boundary: Sparse,
    background: Callable[[Array], Array],
    linear: bool = False,
) -> Array:
    """F(1) − F(σ). `boundary` is the wall's part of the bilinear form, and `background` gives u at points.

    If `linear`, w is left out. That is the Born approximation, S(σ − 1).
    """
    gradient = cell_gradient_matrix(mesh)
    excess = gradient.T @ (scipy.sparse.diags_array(np.repeat(conductivity - 1, mesh.dimension)) @ gradient)
    stiffness = scipy.sparse.csr_array(gradient.T @ gradient)
    touched, outer = np.unique(mesh.cells[conductivity != 1]), np.unique(mesh.cells[conductivity == 1])
    surface, inner = np.intersect1d(touched, outer), np.setdiff1d(touched, outer)
    fields = np.zeros((len(mesh.points), background(mesh.points[:1]).shape[1]))
    fields[surface] = background(mesh.points[surface])
    # Inside, u must solve the discrete equation: an insulator would magnify any residual.
    fields[inner] = _solved(stiffness[inner][:, inner], mesh.points[inner], -stiffness[inner] @ fields)
    loads = excess @ fields
    if not linear:
        fields -= _solved(scipy.sparse.csr_array(stiffness + excess + boundary), mesh.points, loads)
    change = fields.T @ loads
    return (change + change.T) / 2


def _solved(system: Sparse, points: Array, loads: Array) -> Array:
    order = _nested_dissection(system, points, np.arange(len(points)))
    return factorise(system[order][:, order], "NATURAL").solve(loads[order])[np.argsort(order)]


def _nested_dissection(system: Sparse, points: Array, nodes: Array) -> Array:
    """A nested dissection ordering, by coordinate bisection. In 3D it fills in less than minimum degree."""
    if len(nodes) <= LEAF:
        return nodes
    own = abs(system[nodes][:, nodes])
    sides = points[nodes] > np.median(points[nodes], axis=0)
    borders = (own @ sides > 0) & ~sides
    axis = np.where(sides.any(axis=0), borders.sum(axis=0), np.inf).argmin()
    upper, border = sides[:, axis], borders[:, axis]
    halves = (_nested_dissection(system, points, nodes[half]) for half in (upper, ~upper & ~border))
    return np.concatenate([*halves, nodes[border]])
