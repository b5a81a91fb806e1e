"""The background fields u₁ … u_m: in closed form on the unit disk and ball, and else by finite elements."""

import numpy as np
import skfem

from eitshape.common.arrays import Array
from eitshape.forward.continuum import USUAL_ORDER, continuum_model
from eitshape.forward.currents import background_gradients
from eitshape.forward.elements import Triangles
from eitshape.forward.harmonics import background_slopes
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import as_complex
from eitshape.geometry.raster import locate

FIELDS_H = 0.05  # radii; with quadratic elements, the gradients are then good to about 1e-3
SEARCHED_CELLS = 12  # the nearest, among which the cell of a point is sought; the mesh is graded
CORNERS = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])  # of the reference triangle


class UnitFields:
    """`transfer` is F(1): one over the frequency of each current, or over its degree on the ball."""

    def __init__(self, medium: Medium, m: int) -> None:
        self.medium, self.m = medium, m
        numbers = np.arange(m)
        flat = medium.domain.dimension == 2
        self.transfer = np.diag(1 / (numbers // 2 + 1 if flat else np.sqrt(numbers + 1).astype(int)))

    def gradients(self, points: Array) -> Array:
        """(points, d, m)"""
        if self.medium.domain.dimension == 3:
            return background_slopes(points, self.m)
        values = background_gradients(as_complex(points), self.m).T
        return np.stack([values.real, values.imag], axis=1)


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


Fields = UnitFields | ElementFields


def fields_in(medium: Medium, m: int) -> Fields:
    return UnitFields(medium, m) if medium.is_unit else ElementFields(medium, m)


def background_matrix(fields: Fields) -> Array:
    """Returns F(σ₀) in the units of the user's V."""
    return fields.medium.domain.radius * fields.transfer
