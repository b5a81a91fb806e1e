"""The linear and the nonlinear forward map of a tank, for methods other than ours."""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.inverse.forward_model import ForwardModel
from eitshape_lab.electrodes.coordinates import Svec
from eitshape_lab.electrodes.model import ElectrodeModel
from eitshape_lab.tank.discretisation import Tank


class TankOperators:
    """For these contacts, and a `readout` from the coordinates of a change of the transfer matrix to data."""

    def __init__(self, tank: Tank, contacts: Array | float, coordinates: Svec, readout: Array) -> None:
        self._tank, self._contacts, self._readout = tank, contacts, readout
        self._coordinates = coordinates
        self._background = tank.setup.medium.conductivity(tank.mesh.centroids)

    @cached_property
    def sensitivity(self) -> Array:
        body = self._tank.model.with_contacts(self._contacts)
        rows = self._readout @ self._coordinates.sensitivity(body.cell_gradients(body.fields()))
        rows.flags.writeable = False
        return rows

    def forward(self, conductivity: Array) -> Array:
        return self._model.forward(conductivity / self._background)

    def jacobian(self, conductivity: Array) -> Array:
        return self._model.jacobian(conductivity / self._background)

    @cached_property
    def _model(self) -> ForwardModel:
        if not isinstance(self._tank.model, ElectrodeModel):
            raise InputError(
                "`forward` and `jacobian` are for flat tanks; one with a height has only `sensitivity`"
            )
        return ForwardModel(
            self._tank.model.with_contacts(self._contacts),
            np.ascontiguousarray(self._coordinates.for_svec(self._readout)),
        )
