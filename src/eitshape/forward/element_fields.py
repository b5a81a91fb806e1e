"""The background fields u₁ … u_m by quadratic elements, in a medium where they have no closed form."""

import numpy as np
import skfem

from eitshape.common.arrays import Array
from eitshape.forward.bases import Triangles
from eitshape.forward.continuum import USUAL_ORDER, continuum_model
from eitshape.geometry.medium import Medium
from eitshape.geometry.raster import locate

FIELDS_H = 0.05  # radii; with quadratic elements, the gradients are then good to about 1e-3
SEARCHED_CELLS = 12  # the nearest, among which the cell of a point is sought; the mesh is graded
CORNERS = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])  # of the reference triangle


class ElementFields:
    """From one sparse factorisation, on a mesh of their own. `transfer` is F(σ₀)."""

    def __init__(self, medium: Medium, m: int, h: float = FIELDS_H) -> None:
        self.medium, self.m = medium, m
        self._mesh = medium.mesh(h, m).mesh
        triangles = Triangles(self._mesh.points.T.copy(), self._mesh.cells.T.copy(), sort_t=False)
        model = continuum_model(
            skfem.CellBasis(triangles, skfem.ElementTriP2(), intorder=USUAL_ORDER), m, medium
        )
        fields = model.fields()
        self.transfer = model.transfer(fields)
        at_corners = skfem.CellBasis(triangles, skfem.ElementTriP2(), quadrature=(CORNERS, np.ones(3)))
        slopes = np.array([function[0].grad for function in at_corners.basis]).transpose(2, 3, 1, 0)
        # A gradient is linear on each cell, so its values at the corners give it everywhere.
        self._at_corners = (slopes.reshape(-1, 6, 6) @ fields[at_corners.element_dofs.T]).reshape(
            -1, 3, 2 * m
        )

    def gradients(self, points: Array) -> Array:
        """(points, 2, m)"""
        cells, weights = locate(self._mesh, points, SEARCHED_CELLS)
        return (weights[:, None] @ self._at_corners[cells]).reshape(len(points), 2, self.m)
