"""A conductivity at every point, as researchers have it: a function, an array, or a picture."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.geometry.fields import FunctionField, PixelField
from eitshape.io.arrays import numbers
from eitshape.io.numbers.containers import check_size
from eitshape.io.numbers.datafiles import Source, damage_reported, read_array
from eitshape.io.text import check_file
from eitshape.limits import MAX_BINARY_BYTES
from eitshape.own import complaint, reported

PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff")
ARRAYS = (".npy", ".npz", ".mat", ".csv", ".txt", ".dat", ".xlsx", ".h5")
PICTURED_CONDUCTIVITY = 2.0  # as that of the ready shapes


def takes_coordinates(function: Callable[..., Any]) -> bool:
    """Whether it is σ(x, y), and not a function that returns a phantom."""
    placed = (
        item for item in inspect.signature(function).parameters.values() if item.kind < item.VAR_POSITIONAL
    )
    needed = [item.name for item in placed if item.default is item.empty]
    return len(needed) == 2 and "seed" not in needed


def field_from(value: Any, folder: Path, conductivity: float | None = None) -> PixelField | FunctionField:
    """`conductivity` is that of a picture's objects."""
    is_file = isinstance(value, str | Path)
    if is_file and Path(value).suffix.lower() in PICTURES:
        return PixelField(1 + ((conductivity or PICTURED_CONDUCTIVITY) - 1) * _shades(folder / value))
    if conductivity is not None:
        raise InputError("`conductivity` is for a picture; an array or a function holds its own values")
    if callable(value):
        return FunctionField(partial(_evaluated, value))
    values = read_array(Source.parse(str(value), folder), usual=["sigma"]) if is_file else numbers(value)
    if values.ndim != 2 or min(values.shape) < 2 or np.iscomplexobj(values):
        raise InputError(f"an array of conductivities is real, with rows and columns; not {values.shape}")
    return PixelField(values)


def _evaluated(function: Callable[..., Any], x: Array, y: Array) -> Array:
    with reported(function):
        values = np.asarray(function(x, y))
    if values.dtype.kind not in "iuf" or values.shape not in ((), x.shape):
        raise complaint(function, "must return a real conductivity for each point of the arrays x and y")
    return np.broadcast_to(values, x.shape).astype(float)


def _shades(path: Path) -> Array:
    """From 0 for the grey of the picture's border, to 1 for the grey that differs most from it."""
    from PIL import Image

    check_file(path, MAX_BINARY_BYTES)
    with damage_reported(), Image.open(path) as picture:
        check_size(picture.size)
        greys = np.asarray(picture.convert("F"), float)
        if picture.has_transparency_data:  # as on white paper
            greys = 255 + (greys - 255) * np.asarray(picture.convert("RGBA"))[..., 3] / 255
    shades = np.abs(greys - np.median(np.concatenate([greys[0], greys[-1], greys[:, 0], greys[:, -1]])))
    if not shades.any():
        raise InputError("the picture has one grey alone, and so no object")
    return shades / shades.max()
