"""The paper's problem on the unit disk without a mesh, for those who check a theorem of their own."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import check_currents
from eitshape.geometry.domain import UNIT_DISK
from eitshape.inverse import zernike
from eitshape.inverse.projection import project_phantom
from eitshape.io.arrays import numbers
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.values import argument, positive, whole


class MeshFree:
    """A function is given by its m²/4 coefficients in an orthonormal basis, so their norm is its L² norm."""

    def __init__(self, m: int = 32) -> None:
        self.m = argument("m", m, whole)
        check_currents(self.m)

    @cached_property
    def eigenvalues(self) -> Array:
        """Of the paper's TᵀT, falling. Each is accurate relative to itself."""
        return zernike.eigenvalues(self.m)

    def project(self, phantom: Any) -> Array:
        """Πκ*, for anything that `simulate` takes as a phantom."""
        return project_phantom(phantom_from(phantom).inside(UNIT_DISK), self.m)[0]

    def data(self, coefficients: ArrayLike) -> Array:
        """The linear data S(κ)."""
        return zernike.linear_data_of(_shaped("coefficients", coefficients, self.m**2 // 4))

    def solve(self, data: ArrayLike, alpha: float) -> Array:
        """κ_r, the minimiser of ‖S(κ) − V‖² + α‖κ‖² over all of L²."""
        return zernike.regularised(
            _shaped("the data", data, self.m, self.m), argument("alpha", alpha, positive)
        )

    def evaluate(self, coefficients: ArrayLike, points: ArrayLike) -> Array:
        """The values at points (…, 2)."""
        places = argument("points", points, numbers)
        places = _shaped("points", places, *places.shape[:-1], 2)
        return zernike.evaluate(_shaped("coefficients", coefficients, self.m**2 // 4), places)


def _shaped(name: str, given: ArrayLike, *shape: int) -> Array:
    values = argument(name, given, numbers)
    if values.shape != shape or np.iscomplexobj(values):
        raise InputError(f"{name} must be real, and of the shape {shape}, not {values.shape}")
    return values
