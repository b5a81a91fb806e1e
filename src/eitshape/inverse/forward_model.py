"""The nonlinear forward map on a solver's mesh, with its Jacobian. It serves V and electrodes alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from eitshape.common.arrays import Array
from eitshape.forward.elements import BoundaryModel
from eitshape.inverse.sensitivity import field_sensitivity, svec_matrix


@dataclass(frozen=True, eq=False)
class ForwardModel:
    """The data are readout · svec(F(σ₀) − F(σ)), for the transfer matrix F of a body.

    A conductivity is given on each cell, relative to σ₀, and may be complex. F is then symmetric, and not
    Hermitian, so no product below takes a conjugate.
    """

    body: BoundaryModel
    readout: Any  # a matrix, dense or sparse

    def forward(self, conductivity: Array) -> Array:
        change = self._empty - self.body.transfer(self.body.fields(conductivity))
        return self.readout @ (svec_matrix(len(change)) @ change.ravel())

    def jacobian(self, conductivity: Array) -> Array:
        """(data, cells): the derivative of `forward` with respect to log σ."""
        gradients = self.body.cell_gradients(self.body.fields(conductivity))
        return self.readout @ (field_sensitivity(gradients) * conductivity)

    @cached_property
    def _empty(self) -> Array:
        return self.body.transfer(self.body.fields())
