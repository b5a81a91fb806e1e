"""The one place that joins real columns into complex values."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

SAMPLED_COLUMNS = 8
ALIKE = 0.6  # relative; a second frame is nearer to the first than this, and an imaginary part is not


def join_parts(first: Array, second: Array, kind: str = "imaginary", in_degrees: bool = False) -> Array:
    """`second` holds the "imaginary" parts or the "phase". Phases beyond 2π are in degrees."""
    if kind == "imaginary":
        return first + 1j * second
    in_degrees = in_degrees or np.nanmax(np.abs(second)) > 2 * np.pi
    return first * np.exp(1j * (np.radians(second.real) if in_degrees else second.real))


def join_unnamed_parts(columns: Array, stated: bool) -> Array | None:
    """For columns, given as rows, in which real and imaginary parts take turns; None if they do not.

    A third column after one pair is the current.
    """
    first, *others = np.nan_to_num(columns[:SAMPLED_COLUMNS])
    alike = [np.linalg.norm(other - first) < ALIKE * np.linalg.norm(first) for other in others]
    take_turns = not any(alike[::2]) and all(alike[1::2]) or alike == [False, False]
    paired = len(columns) == 3 or len(columns) % 2 == 0
    if stated and not paired:
        raise InputError(f"{len(columns)} columns are not pairs of real and imaginary parts")
    return join_parts(columns[:-1:2], columns[1::2]) if paired and (stated or take_turns) else None
