"""Named arrays in NumPy and MATLAB files. Sizes are checked before unpacking, and no pickle is read."""

import math
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, unknown
from eitshape.limits import MAX_VALUES

_MATLAB_NUMBERS = {
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
}


def read_npy(path: Path) -> Array:
    with path.open("rb") as stream:
        shape = _npy_shape(stream)
    if shape is None:
        raise InputError("the array holds text or Python objects, which are never loaded; save plain numbers")
    _check_size(shape)
    return np.load(path, allow_pickle=False)


def read_npz(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    with zipfile.ZipFile(path) as archive:
        members = (member for member in archive.namelist() if member.endswith(".npy"))
        found = {member[:-4]: _npy_shape(archive.open(member)) for member in members}
        picked = _pick({key: shape for key, shape in found.items() if shape is not None}, name, usual, path)
        return np.lib.format.read_array(archive.open(f"{picked}.npy"), allow_pickle=False)


def read_mat(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as stream:
        shapes = {key: shape for key, shape, kind in whosmat(stream) if kind in _MATLAB_NUMBERS}
        picked = _pick(shapes, name, usual, path)
        return loadmat(stream, variable_names=[picked])[picked]


def read_hdf5_mat(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    import h5py

    with h5py.File(path, "r") as file:
        # Links and virtual or external storage would read other files.
        items = {key: file[key] for key in file if isinstance(file.get(key, getlink=True), h5py.HardLink)}
        shapes = {
            key: item.shape
            for key, item in items.items()
            if isinstance(item, h5py.Dataset)
            and not (item.is_virtual or item.external)
            and np.bytes_(item.attrs.get("MATLAB_class", "double")).decode() in _MATLAB_NUMBERS
        }
        values = file[_pick(shapes, name, usual, path)][()].T  # MATLAB stores by columns
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _npy_shape(stream: IO[bytes]) -> tuple[int, ...] | None:
    header = np.lib.format
    read = (
        header.read_array_header_1_0 if header.read_magic(stream) == (1, 0) else header.read_array_header_2_0
    )
    shape, _, dtype = read(stream)
    return shape if dtype.kind in "iufc" else None


def _pick(shapes: Mapping[str, tuple[int, ...]], name: str | None, usual: Sequence[str], path: Path) -> str:
    if name is not None and name not in shapes:
        raise unknown("numeric variable", name, shapes)
    arrays = [key for key, shape in shapes.items() if math.prod(shape) > 1]
    fitting = [name] if name else [key for key in usual if key in shapes][:1] or arrays
    if not fitting:
        raise InputError("the file holds no array of numbers at its top level; save the values as one")
    if len(fitting) > 1:
        listed = ", ".join(f"{key} ({' × '.join(map(str, shapes[key]))})" for key in fitting[:12])
        raise InputError(f"the file holds several arrays; pick one with {path.name}:NAME from {listed}")
    _check_size(shapes[fitting[0]])
    return fitting[0]


def _check_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_VALUES:
        raise InputError(
            f"the array has {math.prod(shape):,} values, over the limit of {MAX_VALUES:,}; split it"
        )
