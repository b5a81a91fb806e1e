"""The paper's matrix V from a file, in the paper's order of currents."""

import re
from collections.abc import Sequence

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice, located
from eitshape.common.limits import BALL_CURRENTS, check_currents
from eitshape.common.messages import Messages
from eitshape.io.numbers.datafiles import Source, read_numbers

_LABEL = re.compile(r"(?P<kind>sine?|cos(ine)?|[sc](?=[\W_]*\d))[\W_]*(?P<k>\d{1,3})?[\W_]*[^\W\d]{0,5}\W*")
CURRENT_ORDERS = ("sin-cos", "cos-sin", "sines-first", "cosines-first")


def read_matrices(
    source: Source,
    order: str | None = None,
    negate: bool = False,
    dimension: int = 2,
    has_fixed_order: bool = False,
) -> tuple[Array, Messages]:
    """(frames, m, m), and messages.

    Labels such as cos1 and sin1 on the columns or the rows give their order. `has_fixed_order` is for the
    currents of an arc and for all that are not trigonometric, which may also be odd in number.
    """
    table = read_numbers(source, usual=["V"])
    with located(source):
        values = _checked(table.values, dimension, has_fixed_order)
        m = values.shape[-1]
        values = (-values if negate else values).reshape(-1, m, m)
        stated = _places(choice("order of currents", order or CURRENT_ORDERS[0], CURRENT_ORDERS), m)
        labelled = (_labelled(labels, m) for labels in (table.row_labels, table.names) if not has_fixed_order)
        found = [item for item in labelled if item is not None]
        if not found:
            return values[:, stated[:, None], stated], Messages(list(table.notes), list(table.warnings))
        if order is not None and not np.array_equal(found[-1], stated):
            raise InputError(f"the labels of V contradict --current-order {order}; correct one of the two")
    messages = Messages(["The labels of V give the order of the currents."], list(table.warnings))
    return values[:, found[0][:, None], found[-1]], messages


def _checked(values: Array, dimension: int, has_fixed_order: bool) -> Array:
    if values.ndim == 3 and values.shape[0] == values.shape[1] != values.shape[2]:
        values = np.moveaxis(values, 2, 0)
    if values.ndim not in (2, 3) or values.shape[-1] != values.shape[-2]:
        raise InputError(
            f"V must be a square matrix, not {' × '.join(map(str, values.shape))}. "
            "If the file is whole and holds electrode voltages, add --setup"
        )
    m = values.shape[-1]
    if dimension == 2 and m % 2 and m in BALL_CURRENTS and not has_fixed_order:
        raise InputError(f"on the disk m is even, but {m} suits the ball. If V is 3D, add --dimension 3")
    check_currents(m, dimension, has_fixed_order)
    if np.isnan(values).any(axis=(-2, -1)).all():
        *_, row, column = np.argwhere(np.isnan(values))[0] + 1
        raise InputError(f"row {row}, column {column} of V is empty or NaN; every entry needs a number")
    return values


def _places(order: str, m: int) -> Array:
    """Where a file in this order has each of the paper's currents."""
    places = np.arange(m)
    if order == "sin-cos":
        return places
    by_kind = places.reshape(2, -1).T
    return {"cos-sin": places ^ 1, "sines-first": by_kind.ravel(), "cosines-first": by_kind[:, ::-1].ravel()}[
        order
    ]


def _labelled(labels: Sequence[str], m: int) -> Array | None:
    """As `_places`, from labels; None unless they name both sines and cosines."""
    found = [match for label in labels if (match := _LABEL.fullmatch(label.strip().casefold()))]
    if len(found) != m or len({match["kind"][0] for match in found}) < 2:
        return None
    frequencies = np.array([int(match["k"] or 1) for match in found])
    numbers = 2 * (frequencies - frequencies.min()) + [match["kind"].startswith("c") for match in found]
    if sorted(numbers) != list(range(m)):
        raise InputError(f"the labels of V are not the sines and cosines of {m // 2} frequencies, once each")
    return np.argsort(numbers)
