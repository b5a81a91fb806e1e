"""Lists of points, written in the YAML or kept in a file beside it."""

import warnings
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.geometry.outlines import JITTER, is_jittered, without_jitter
from eitshape.io.descriptions.coordinates import plane_points
from eitshape.io.numbers.datafiles import Source, read_numbers
from eitshape.io.values import as_list, pair, triple


def read_points(value: object, folder: Path, dimension: int = 2) -> Array:
    is_file = isinstance(value, str | Path)
    points = _from_file(str(value), folder, dimension) if is_file else _from_list(value, dimension)
    if dimension == 2 and is_jittered(points):
        simpler = without_jitter(points)
        warnings.warn(
            f"The outline of {len(points):,} points is rougher than a mesh can show, and is simplified to "
            f"{len(simpler):,}. Details below {JITTER:.0%} of its size are lost.",
            stacklevel=2,
        )
        return simpler
    return points


def _from_list(value: object, dimension: int) -> Array:
    if dimension == 2 and any(len(as_list(point)) == 3 for point in as_list(value)):
        raise InputError(
            "these points are [x, y], but some have a z. In 3D the domain has a `height`, "
            "and its outline stays flat, since walls must be upright"
        )
    read = pair if dimension == 2 else triple
    return np.array([read(point) for point in as_list(value)]).reshape(-1, dimension)


def _from_file(name: str, folder: Path, dimension: int) -> Array:
    table = read_numbers(Source.parse(name, folder), columns=dimension)
    points = table.values
    if points.ndim != 2 or dimension not in points.shape or np.iscomplexobj(points) or np.isnan(points).any():
        columns = "two full columns, x and y," if dimension == 2 else "three full columns, x, y and z,"
        raise InputError(f"{name}: {columns} are needed")
    if points.shape[1] != dimension:
        return points.T
    names = list(table.names or table.comment)
    if len(table.units) >= len(names) == dimension:
        names = [f"{column} {unit}" for column, unit in zip(names, table.units[-dimension:])]
    with located(name):
        return plane_points(points, names) if len(names) == dimension else points
