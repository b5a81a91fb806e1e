"""Named arrays in NumPy files, and the choice among them in any file. No pickle is read."""

import math
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, unknown
from eitshape.common.limits import MAX_VALUES
from eitshape.common.mapped import is_long

MEASURED = ".meas"  # the field of an EIDORS struct that holds its voltages


def read_npy(path: Path, may_map: bool = False) -> Array:
    with path.open("rb") as stream:
        shape = _npy_shape(stream)
    if shape is None:
        raise InputError(
            "the array holds truth values, text or Python objects, which are never loaded; save plain numbers"
        )
    check_size(shape)
    is_recording = may_map and len(shape) == 2 and shape[0] > shape[1] and is_long(path)
    return np.load(path, "r" if is_recording else None, allow_pickle=False)


def read_npz(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    with zipfile.ZipFile(path) as archive:
        picked = pick(npz_shapes(archive), name, usual, path)
        return np.lib.format.read_array(archive.open(f"{picked}.npy"), allow_pickle=False)


def npz_shapes(archive: zipfile.ZipFile) -> dict[str, tuple[int, ...]]:
    """Returns the shape of each array of numbers, without reading it."""
    members = (member for member in archive.namelist() if member.endswith(".npy"))
    found = {member[:-4]: _npy_shape(archive.open(member)) for member in members}
    return {key: shape for key, shape in found.items() if shape is not None}


def _npy_shape(stream: IO[bytes]) -> tuple[int, ...] | None:
    header = np.lib.format
    read = (
        header.read_array_header_1_0 if header.read_magic(stream) == (1, 0) else header.read_array_header_2_0
    )
    shape, _, dtype = read(stream)
    return shape if dtype.kind in "iufc" else None


def pick(shapes: Mapping[str, tuple[int, ...]], name: str | None, usual: Sequence[str], path: Path) -> str:
    """A struct with voltages stands for them, and its other fields count only if they are named."""
    keys = {key: key for key in shapes} | {key.removesuffix(MEASURED): key for key in shapes}
    if name is not None and name not in keys:
        raise unknown("numeric variable", name, keys)
    arrays = [key for key in keys if math.prod(shapes[keys[key]]) > 1]
    arrays = [key for key in arrays if "." not in key] or arrays
    fitting = [name] if name else [key for key in usual if key in keys][:1] or arrays
    if not fitting:
        raise InputError("the file holds no array of numbers; save the values as one")
    if len(fitting) > 1:
        listed = ", ".join(f"{key} ({' × '.join(map(str, shapes[keys[key]]))})" for key in fitting[:12])
        raise InputError(f"the file holds several arrays; pick one with {path.name}:NAME from {listed}")
    check_size(shapes[keys[fitting[0]]])
    return keys[fitting[0]]


def check_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_VALUES:
        raise InputError(
            f"the array has {math.prod(shape):,} values, over the limit of {MAX_VALUES:,}; split it"
        )
