"""Lists of points, written in the YAML or kept in a file beside it."""

import re
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_TEXT_BYTES
from eitshape.geometry.outlines import JITTER, is_jittered, second_loop, without_jitter
from eitshape.io.descriptions.coordinates import plane_points
from eitshape.io.numbers.datafiles import Source, read_numbers
from eitshape.io.text import read_text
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


def read_outline(value: object, folder: Path) -> Array:
    """Reads the points of a domain's outline, and makes sure that they are one loop."""
    points = read_points(value, folder)
    if (second := second_loop(points)) is not None:
        words = f"from point {second + 1} on, the outline seems to be a second loop"
        remedy = "For a body with a hole, keep the outer loop here, and give the inner one under `holes`"
        if isinstance(value, str | Path) and _has_empty_line(Source.parse(str(value), folder).path):
            raise InputError(f"{value}: {words}. {remedy}")
        warnings.warn(
            f"The domain has a slit: {words}, which is joined to the first. {remedy}.", stacklevel=2
        )
    return points


def read_holes(value: object, folder: Path) -> list[Array]:
    """Reads one hole or a list of them, each a file or a list of points."""
    items = as_list(value)
    is_one_hole = bool(items) and not isinstance(items[0], str | Path) and np.ndim(as_list(items[0])[:1]) == 1
    return [read_points(item, folder) for item in ([items] if is_one_hole else items)]


def _has_empty_line(path: Path) -> bool:
    """Tells whether a text has an empty line, or a comment, between its numbers."""
    with suppress(InputError):
        return bool(re.search(r"\d[^\n]*\n([^\d\n]*|\s*[#%][^\n]*)\n\W*\d", read_text(path, MAX_TEXT_BYTES)))
    return False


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
    if points.ndim != 2 or dimension not in points.shape or np.iscomplexobj(points):
        columns = "two full columns, x and y," if dimension == 2 else "three full columns, x, y and z,"
        raise InputError(f"{name}: {columns} are needed")
    if np.isnan(points).any():
        row = int(np.isnan(points).any(axis=1).argmax())
        place = f"line {table.lines[row]}" if table.lines else f"row {row + 1}"
        raise InputError(f"{name}: {place} has an empty cell or NaN; each point needs all its coordinates")
    if points.shape[1] != dimension:
        return points.T
    names = list(table.names or table.comment)
    if len(table.units) >= len(names) == dimension:
        names = [f"{column} {unit}" for column, unit in zip(names, table.units[-dimension:])]
    with located(name):
        return plane_points(points, names) if len(names) == dimension else points
