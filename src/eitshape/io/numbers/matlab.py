"""Variables in the files of MATLAB and Octave. A field of a struct is named `struct.field`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.io.numbers.containers import check_size, pick

_NUMBERS = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
DEEPEST = 3  # structs within structs


def read_mat(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    from scipy.io import loadmat

    with path.open("rb") as stream:
        listed = variables_in(stream)
        shapes = {key: shape for key, shape, kind in listed if kind in {*_NUMBERS, "sparse"}}
        fields = {} if name in shapes else dict(numeric_fields(read_structs(path)))
        picked = pick(shapes | {key: value.shape for key, value in fields.items()}, name, usual, path)
        values = fields[picked] if picked in fields else loadmat(stream, variable_names=[picked])[picked]
    return values.toarray() if scipy.sparse.issparse(values) else values


def read_structs(path: Path) -> dict[str, Any]:
    """Each as a dict, or a list of dicts."""
    from scipy.io import loadmat

    with path.open("rb") as stream:
        names = [key for key, _, kind in variables_in(stream) if kind == "struct"]
        found = loadmat(stream, variable_names=names, simplify_cells=True) if names else {}
    return {key: found[key] for key in names}


def variables_in(stream: IO[bytes]) -> list[tuple[str, tuple[int, ...], str]]:
    """The name, shape and class of each. SciPy cannot list a datetime, a string or a table."""
    from scipy.io.matlab import varmats_from_mat, whosmat

    with suppress(TypeError):
        return whosmat(stream)
    listed = []
    for _, variable in varmats_from_mat(stream):
        with suppress(TypeError):
            listed += whosmat(variable)
    return listed


def numeric_fields(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in struct.items():
        if (
            isinstance(value, list)
            and value
            and all(isinstance(item, dict) and "meas" in item for item in value)
        ):
            value = {"meas": np.column_stack([item["meas"] for item in value])}
        if isinstance(value, dict) and prefix.count(".") < DEEPEST:
            yield from numeric_fields(value, f"{prefix}{key}.")
        elif (scipy.sparse.issparse(value) or isinstance(value, np.ndarray)) and value.dtype.kind in "iufc":
            yield prefix + key, value


def read_hdf5(path: Path, name: str | None, usual: Sequence[str]) -> Array:
    import h5py

    with h5py.File(path, "r") as file:
        items = dict(stored_arrays(file))
        item = items[pick({key: _shape(item) for key, item in items.items()}, name, usual, path)]
        if isinstance(item, h5py.Group):
            parts = (dataset_numbers(item[part]) for part in ("data", "ir", "jc"))
            return scipy.sparse.csc_array(tuple(parts), shape=_shape(item)).toarray()
        by_columns = "MATLAB_class" in item.attrs or file.userblock_size > 0
        return dataset_numbers(item).T if by_columns else dataset_numbers(item)


def stored_arrays(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Links, and virtual or external storage, would read other files."""
    import h5py

    for key in group:
        if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
            continue
        item = group[key]
        if isinstance(item, h5py.Dataset):
            kind = np.bytes_(item.attrs.get("MATLAB_class", "double")).decode()
            if kind in _NUMBERS and not (item.is_virtual or item.external):
                yield prefix + key, item
        elif "MATLAB_sparse" in item.attrs:
            if {"data", "ir", "jc"} <= dict(stored_arrays(item)).keys():
                yield prefix + key, item
        elif prefix.count(".") < DEEPEST:
            yield from stored_arrays(item, f"{prefix}{key}.")


def _shape(item: Any) -> tuple[int, ...]:
    if "MATLAB_sparse" in item.attrs:
        return int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
    return (0, 0) if item.attrs.get("MATLAB_empty") else item.shape or ()


def dataset_numbers(dataset: Any) -> Array:
    check_size(dataset.shape)
    values: Any = np.zeros((0, 0)) if dataset.attrs.get("MATLAB_empty") else dataset[()]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
