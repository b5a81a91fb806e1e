"""Lists of points, written in the YAML or kept in a file beside it."""

from pathlib import Path

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.values import as_list, pair


def read_points(value: object, folder: Path) -> Array:
    if not isinstance(value, str):
        return np.array([pair(point) for point in as_list(value)]).reshape(-1, 2)
    points = read_array(Source.parse(value, folder), columns=2)
    if points.ndim != 2 or 2 not in points.shape or np.iscomplexobj(points) or np.isnan(points).any():
        raise InputError(f"{value}: two full columns, x and y, are needed")
    return points if points.shape[1] == 2 else points.T
