"""Arrays as users' programs pass them."""

import numpy as np
from numpy.typing import ArrayLike

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError


def numbers(values: ArrayLike) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("an array is needed, but its rows differ in length") from None
    if array.dtype.kind not in "iufc" or array.size == 0:
        raise InputError("an array that holds numbers is needed; `read_frames` reads one from a file")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
