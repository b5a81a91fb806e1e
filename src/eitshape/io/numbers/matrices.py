"""The paper's matrix V from a file, in the paper's order of currents."""

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice, located
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.limits import BALL_CURRENTS, check_currents

CURRENT_ORDERS = ("sin-cos", "cos-sin", "sines-first", "cosines-first")


def read_matrices(source: Source, order: str = "sin-cos", negate: bool = False, dimension: int = 2) -> Array:
    """(frames, m, m)"""
    values = read_array(source, usual=["V"])
    with located(source):
        if values.ndim == 3 and values.shape[0] == values.shape[1] != values.shape[2]:
            values = np.moveaxis(values, 2, 0)
        if values.ndim not in (2, 3) or values.shape[-1] != values.shape[-2]:
            raise InputError(
                f"V must be a square matrix, not {' × '.join(map(str, values.shape))}. "
                "If the file is whole and holds electrode voltages, add --setup"
            )
        m = values.shape[-1]
        if dimension == 2 and m % 2 and m in BALL_CURRENTS:
            raise InputError(f"on the disk m is even, but {m} suits the ball. If V is 3D, add --dimension 3")
        check_currents(m, dimension)
        if np.isnan(values).any(axis=(-2, -1)).all():
            *_, row, column = np.argwhere(np.isnan(values))[0] + 1
            raise InputError(f"row {row}, column {column} of V is empty or NaN; every entry needs a number")
    values = (-values if negate else values).reshape(-1, m, m)
    order = choice("order of currents", order, CURRENT_ORDERS)
    if order == "sin-cos":
        return values
    places = np.arange(m)
    by_kind = places.reshape(2, -1).T
    taken = dict(zip(CURRENT_ORDERS, (places, places ^ 1, by_kind.ravel(), by_kind[:, ::-1].ravel())))[order]
    return values[:, taken[:, None], taken]
