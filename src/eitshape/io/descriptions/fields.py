"""A conductivity at every point, as researchers have it: a function, an array, a table or a picture."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.own import complaint, reported
from eitshape.geometry.fields import FunctionField, PixelField
from eitshape.io.arrays import numbers
from eitshape.io.descriptions.coordinates import coordinate_of, plane_points
from eitshape.io.descriptions.pictures import read_shades
from eitshape.io.numbers.datafiles import Source, read_numbers
from eitshape.io.numbers.headings import FEW_COLUMNS
from eitshape.io.numbers.tables import Table

PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff")
ARRAYS = (".npy", ".npz", ".mat", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".h5", ".hdf5")
PICTURED_CONDUCTIVITY = 2.0  # as that of the ready shapes
MASK = "True and False are no conductivities; for objects of twice the background's, give 1 + mask"
OR_PARAMETERS = "If these are the parameters of a shape, give their values"
LIST_OF_POINTS = (
    "this is a list of points, and no grid of conductivities. For an outline, name the file as the "
    "`vertices` of a polygon; for a conductivity at each point, give three columns the header x,y,sigma"
)


def takes_coordinates(function: Callable[..., Any]) -> bool:
    """Whether it is a conductivity at each point, and not a function that returns a phantom."""
    needed = _needed_arguments(function)
    return len(needed) in (2, 3) and "seed" not in needed


def field_from(value: Any, folder: Path, conductivity: float | None = None) -> PixelField | FunctionField:
    """`conductivity` is that of a picture's objects."""
    is_file = isinstance(value, str | Path)
    if is_file and Path(value).suffix.lower() in PICTURES:
        return PixelField(1 + ((conductivity or PICTURED_CONDUCTIVITY) - 1) * read_shades(folder / value))
    if conductivity is not None:
        raise InputError("`conductivity` is for a picture; an array or a function holds its own values")
    if callable(value):
        return _of_function(value)
    if is_file:
        table = read_numbers(Source.parse(str(value), folder), usual=["sigma"])
        with located(value):
            return _of_table(table)
    if getattr(value, "dtype", None) == np.dtype(bool):
        raise InputError(MASK)
    return _of_pixels(numbers(value))


def _of_pixels(values: Array) -> PixelField:
    if values.ndim != 2 or min(values.shape) < 2 or np.iscomplexobj(values):
        raise InputError(f"an array of conductivities is real, with rows and columns; not {values.shape}")
    return PixelField(values)


def _of_table(table: Table) -> PixelField | FunctionField:
    """Each place takes the conductivity of the nearest listed point."""
    values, names = table.values, list(table.names or table.comment)
    is_named = values.ndim == 2 and len(names) == values.shape[1]
    places = [place for place, name in enumerate(names) if is_named and coordinate_of(name)]
    if len(places) < 2:
        is_narrow = values.ndim == 2 and 2 <= values.shape[1] <= 3 and len(values) > FEW_COLUMNS
        if is_narrow and np.mean(values[:, 0] != values[:, 1]) > 0.5:  # layers would have equal columns
            raise InputError(LIST_OF_POINTS)
        return _of_pixels(values)
    if len(places) != 2 or len(names) != 3 or not np.isfinite(values).all() or np.iscomplexobj(values):
        raise InputError(LIST_OF_POINTS)
    points = plane_points(values[:, places], [names[place] for place in places])
    conductivities = np.delete(values, places, axis=1)[:, 0]
    return FunctionField(scipy.interpolate.NearestNDInterpolator(points, conductivities))


def _needed_arguments(function: Callable[..., Any]) -> list[str]:
    plain = function.pyfunc if isinstance(function, np.vectorize) else function
    parameters = inspect.signature(plain).parameters.values()
    return [
        item.name for item in parameters if item.kind < item.VAR_POSITIONAL and item.default is item.empty
    ]


def _of_function(function: Callable[..., Any]) -> FunctionField:
    """The names of the arguments say which coordinates they are. Others are x and y, in that order."""
    needed = _needed_arguments(function)
    coordinates = [coordinate_of(name) for name in needed]
    if isinstance(function, np.vectorize):  # it would cut all results to the type of the first
        function = np.vectorize(function.pyfunc, otypes=[float])
    if len(needed) > 2:
        raise InputError(
            f"σ({', '.join(needed)}) has three coordinates, but fields are plane only; in 3D, list inclusions"
            f". {OR_PARAMETERS}"
        )
    if set(coordinates) not in ({"x", "y"}, {"r", "theta"}):
        if {"r", "theta"} & set(coordinates):
            raise InputError(f"σ({', '.join(needed)}) must take x and y, or r and theta. {OR_PARAMETERS}")
        coordinates = ["x", "y"]
    return FunctionField(partial(_evaluated, function, coordinates))


def _evaluated(function: Callable[..., Any], coordinates: list[str], x: Array, y: Array) -> Array:
    known = {"x": x, "y": y, "r": np.hypot(x, y), "theta": np.arctan2(y, x)}
    plain = function.pyfunc if isinstance(function, np.vectorize) else function
    with reported(plain):
        made = function(*(known[name] for name in coordinates))
        values = np.asarray(made)
    if isinstance(made, Mapping):
        names = " and ".join(_needed_arguments(plain))
        raise complaint(plain, f"returns a phantom, but its parameters {names} have no values")
    if values.dtype.kind not in "iuf" or values.shape not in ((), x.shape):
        hint = f". {MASK}" if values.dtype == bool else ""
        raise complaint(plain, f"must return a real conductivity for each point of the arrays x and y{hint}")
    return np.broadcast_to(values, x.shape).astype(float)
