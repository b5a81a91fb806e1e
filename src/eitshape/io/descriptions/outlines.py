"""Lists of points, written in the YAML or kept in a file beside it."""

from pathlib import Path

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.values import as_list, pair, triple


def read_points(value: object, folder: Path, dimension: int = 2) -> Array:
    if not isinstance(value, str | Path):
        if dimension == 2 and any(len(as_list(point)) == 3 for point in as_list(value)):
            raise InputError(
                "these points are [x, y], but some have a z. In 3D the domain has a `height`, "
                "and its outline stays flat, since walls must be upright"
            )
        read = pair if dimension == 2 else triple
        return np.array([read(point) for point in as_list(value)]).reshape(-1, dimension)
    points = read_array(Source.parse(str(value), folder), columns=dimension)
    if points.ndim != 2 or dimension not in points.shape or np.iscomplexobj(points) or np.isnan(points).any():
        columns = "two full columns, x and y," if dimension == 2 else "three full columns, x, y and z,"
        raise InputError(f"{value}: {columns} are needed")
    return points if points.shape[1] == dimension else points.T
