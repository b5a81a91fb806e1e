"""The linear and the nonlinear forward map on a solver's mesh, for methods other than the paper's."""

from functools import cached_property, partial

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_SOLVER_BYTES
from eitshape.forward.background import Fields
from eitshape.forward.elements import grounding
from eitshape.forward.harmonics import background_fields
from eitshape.forward.scattering import scattered
from eitshape.geometry.phantom import ONLY_PLANE
from eitshape.inverse.forward_model import ForwardModel
from eitshape.inverse.paper import reduction_in
from eitshape.inverse.sensitivity import Sensitivity, svec_matrix
from eitshape.inverse.spaces import Space


class Operators:
    """In the user's units, for values that are constant on each cell."""

    def __init__(self, space: Space, fields: Fields, reduced: Sensitivity) -> None:
        self._space, self._fields, self._reduced = space, fields, reduced

    @cached_property
    def sensitivity(self) -> Array:
        """(m², cells), times the radius, and so in the user's units."""
        medium, m = self._fields.medium, self._fields.m
        self._check_size()
        rows = (
            medium.domain.radius * reduction_in(medium, m).T @ self._space.cell_means(self._reduced.dense())
        )
        rows.flags.writeable = False
        return rows

    @cached_property
    def background(self) -> Array:
        return self._fields.medium.conductivity(self._space.mesh.centroids)

    def forward(self, conductivity: Array) -> Array:
        """V, by linear elements."""
        mesh = self._space.mesh
        if mesh.dimension == 3:
            if np.iscomplexobj(conductivity):
                raise InputError(ONLY_PLANE)
            fields = partial(background_fields, m=self._fields.m)
            return scattered(mesh, conductivity, grounding(len(mesh.points)), fields)
        return self._model.forward(conductivity / self.background).reshape(self._fields.m, -1)

    def jacobian(self, conductivity: Array) -> Array:
        """(m², cells): the derivative of `forward` with respect to log σ."""
        if self._space.mesh.dimension == 3:
            raise InputError("the Jacobian is for plane domains; on the ball there is only `sensitivity`")
        self._check_size()
        return self._model.jacobian(conductivity / self.background)

    @cached_property
    def _model(self) -> ForwardModel:
        from eitshape.forward.continuum import linear_model  # the paper's solve needs no scikit-fem

        medium, m = self._fields.medium, self._fields.m
        body = linear_model(self._space.mesh, m, medium)
        return ForwardModel(body, medium.domain.radius * svec_matrix(m).T.tocsr())

    def _check_size(self) -> None:
        needed = np.dtype(float).itemsize * self._fields.m**2 * len(self._space.mesh.cells)
        if needed > MAX_SOLVER_BYTES / 2:
            raise InputError(
                f"this matrix would take {needed / 2**30:.0f} GiB. Use a larger h, or fewer currents"
            )
