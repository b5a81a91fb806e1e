"""The background fields u₁ … u_m: in closed form on the unit disk and ball, and else by finite elements."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.currents import background_gradients, combined_gradients
from eitshape.forward.harmonics import background_slopes
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import as_complex

if TYPE_CHECKING:
    from eitshape.forward.element_fields import ElementFields


class UnitFields:
    """`transfer` is F(1): one over the frequency of each wave, or over its degree on the ball."""

    def __init__(self, medium: Medium, m: int) -> None:
        self.medium, self.m = medium, m
        self._coefficients = None if medium.currents is None else medium.currents.coefficients
        numbers = np.arange(m if self._coefficients is None else len(self._coefficients))
        flat = medium.domain.dimension == 2
        self.transfer = np.diag(1 / (numbers // 2 + 1 if flat else np.sqrt(numbers + 1).astype(int)))
        if self._coefficients is not None:
            self.transfer = self._coefficients.T @ self.transfer @ self._coefficients

    def gradients(self, points: Array) -> Array:
        """(points, d, m)"""
        if self.medium.domain.dimension == 3:
            return background_slopes(points, self.m)
        if self._coefficients is None:
            values = background_gradients(as_complex(points), self.m).T
        else:
            values = combined_gradients(as_complex(points), self._coefficients).T
        return np.stack([values.real, values.imag], axis=1)


Fields: TypeAlias = "UnitFields | ElementFields"  # quoted, since ElementFields would load scikit-fem


def fields_in(medium: Medium, m: int) -> Fields:
    if medium.is_unit:
        return UnitFields(medium, m)
    from eitshape.forward.element_fields import ElementFields  # the closed forms need no scikit-fem

    return ElementFields(medium, m)


def background_matrix(fields: Fields) -> Array:
    """Returns F(σ₀) in the units of the user's V."""
    return fields.medium.domain.radius * fields.transfer
