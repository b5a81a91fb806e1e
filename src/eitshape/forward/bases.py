"""Lagrange bases of scikit-fem on our triangles, straight or bent onto the curves that they follow."""

from typing import Any

import numpy as np
import skfem

from eitshape.common.arrays import Array
from eitshape.geometry.fitted import FittedMesh
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.triangle import signed_areas

FOLDED = 0.5  # a quarter of a cell that bending shrinks below this share is about to turn over


class _QuickEdges:
    """Numbers the edges as scikit-fem does, which sorts them as records and takes ten times as long."""

    @staticmethod
    def build_entities(t: Array, indices: Any, sort: bool = True) -> tuple[Array, Array]:
        ends = np.sort(np.hstack([t[pair] for pair in indices]), axis=0)
        keys = ends[0].astype(np.int64) * (t.max() + 1) + ends[1]
        _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
        return np.ascontiguousarray(ends[:, first]), numbers.reshape(len(indices), -1)


class Triangles(_QuickEdges, skfem.MeshTri):
    pass


class CurvedTriangles(_QuickEdges, skfem.MeshTri2):
    pass


def linear_basis(mesh: Mesh) -> skfem.CellBasis:
    """P1 elements with the one-point rule, which is exact for their stiffness matrix."""
    triangles = Triangles(mesh.points.T.copy(), mesh.cells.T.copy())
    return skfem.CellBasis(
        triangles, skfem.ElementTriP1(), quadrature=(np.full((2, 1), 1 / 3), np.full(1, 0.5))
    )


def curved_quadratic_basis(fitted: FittedMesh, order: int = 4) -> skfem.CellBasis:
    """Isoparametric elements, with the nodes of interface and wall edges moved onto the exact curves."""
    mesh = CurvedTriangles.from_mesh(Triangles(fitted.mesh.points.T.copy(), fitted.mesh.cells.T.copy()))
    count = len(fitted.mesh.points)
    keys = np.sort(mesh.facets.T, axis=1) @ [count, 1]
    on_curve = np.flatnonzero(np.isin(keys, np.sort(fitted.edges, axis=1) @ [count, 1]))
    moved = np.zeros(mesh.doflocs.shape[1], dtype=bool)
    moved[fitted.edges.ravel()] = moved[count + on_curve] = True
    targets = mesh.doflocs.T.copy()
    targets[moved] = fitted.onto_curves(targets[moved])
    dofs = mesh.dofs.element_dofs.T
    quarters = dofs[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3)
    straight = signed_areas(mesh.doflocs.T[quarters])
    while True:  # where two curves almost touch, bending would fold a cell, so that cell stays straight
        nodes = np.where(moved[:, None], targets, mesh.doflocs.T)
        nodes[count:][~moved[count:]] = nodes[mesh.facets].mean(axis=0)[~moved[count:]]
        shares = signed_areas(nodes[quarters]) / straight
        folded = dofs[(shares < FOLDED).reshape(-1, 4).any(axis=1)]
        if not moved[folded].any():
            curved = CurvedTriangles(nodes.T.copy(), mesh.t)
            return skfem.CellBasis(curved, skfem.ElementTriP2(), intorder=order)
        moved[folded] = False
