"""The linear and the nonlinear forward map of a tank, for methods other than ours."""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_SOLVER_BYTES
from eitshape.forward.elements import BoundaryModel
from eitshape.inverse.forward_model import ForwardModel
from eitshape_lab.electrodes.coordinates import Svec
from eitshape_lab.tank.discretisation import Tank


class TankOperators:
    """The forward model of a tank and its Jacobian, for these contacts.

    `readout` maps the coordinates of a change of the transfer matrix to data.
    """

    def __init__(self, tank: Tank, contacts: Array | float, coordinates: Svec, readout: Array) -> None:
        self._tank, self._contacts = tank, contacts
        self._coordinates, self._readout = coordinates, readout

    @cached_property
    def sensitivity(self) -> Array:
        body = self._tank.model.with_contacts(self._contacts)
        rows = self._rows(body.cell_gradients(body.fields()))
        rows.flags.writeable = False
        return rows

    def forward(self, conductivity: Array) -> Array:
        return self._model.forward(self._tank.on_field_cells(conductivity / self._background))

    def jacobian(self, conductivity: Array) -> Array:
        relative = conductivity / self._background
        fields = self._body.fields(self._tank.on_field_cells(relative))
        return self._rows(self._body.cell_gradients(fields)) * relative

    def _rows(self, gradients: Array) -> Array:
        needed = gradients.itemsize * sum(self._readout.shape) * len(self._tank.mesh.cells)
        if self._tank.mesh.is_irregular and needed > MAX_SOLVER_BYTES:
            raise InputError(f"this matrix would take {needed / 2**30:.0f} GiB to make; use a coarser mesh")
        return self._readout @ self._tank.sensitivity(self._coordinates, gradients)

    @cached_property
    def _background(self) -> Array:
        return self._tank.setup.medium.conductivity(self._tank.mesh.centroids)

    @cached_property
    def _body(self) -> BoundaryModel:
        body = self._tank.nonlinear_body(self._contacts)
        if body is None:
            raise InputError(
                "`forward` and `jacobian` are for flat tanks and meshes; this one has only `sensitivity`"
            )
        return body

    @cached_property
    def _model(self) -> ForwardModel:
        return ForwardModel(self._body, np.ascontiguousarray(self._coordinates.for_svec(self._readout)))
