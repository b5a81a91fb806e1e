"""All variables of a .mat or .npz file, as nested dicts and lists of arrays. No pickle is read."""

import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from eitshape.io.numbers.containers import check_size, npz_shapes
from eitshape.io.numbers.matlab import dataset_numbers, stored_arrays, variables_in
from eitshape.io.numbers.signatures import is_hdf5

DEEPEST = 6  # structs and cells within each other
_READ_CLASSES = ("struct", "cell", "double", "single", "int", "uint", "sparse")


def read_variables(path: Path) -> dict[str, Any]:
    if is_hdf5(path):
        import h5py

        with h5py.File(path, "r") as file:
            return _struct(file, 0)
    with path.open("rb") as stream:
        if stream.read(2) == b"PK":
            return _of_npz(path)
        stream.seek(0)
        names = [name for name, _, kind in variables_in(stream) if kind.startswith(_READ_CLASSES)]
        found = loadmat(stream, variable_names=names, simplify_cells=True) if names else {}
    return {name: found[name] for name in names}


def _of_npz(path: Path) -> dict[str, Any]:
    with zipfile.ZipFile(path) as archive:
        shapes = npz_shapes(archive)
    for shape in shapes.values():
        check_size(shape)
    with np.load(path, allow_pickle=False) as file:
        found = {name: file[name] for name in shapes}
        # A list of arrays of several lengths is stored as a pickle, so only its name can be told.
        return dict.fromkeys(file) | found


def _struct(group: Any, depth: int) -> Any:
    """Reads a struct of MATLAB's format 7.3. In an array of structs, each field is a list of references."""
    import h5py

    items = {
        key: group[key]
        for key in group
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink)
    }
    fields = {key: _value(item, depth + 1) for key, item in items.items()}
    is_array = all(_holds_references(item) and "MATLAB_class" not in item.attrs for item in items.values())
    if not (items and is_array and depth):
        return fields
    return [dict(zip(fields, values)) for values in zip(*fields.values())]


def _value(item: Any, depth: int) -> Any:
    import h5py

    if depth > DEEPEST:
        return None
    if isinstance(item, h5py.Group):
        return _sparse(item) if "MATLAB_sparse" in item.attrs else _struct(item, depth)
    if item.is_virtual or item.external:  # these would read other files
        return None
    if _holds_references(item):
        check_size(item.shape)
        return [_value(item.file[reference], depth + 1) for reference in np.ravel(item[()])]
    with suppress(TypeError, ValueError):
        values = np.squeeze(dataset_numbers(item).T)
        is_text = np.bytes_(item.attrs.get("MATLAB_class", "")) == b"char"
        return "".join(map(chr, np.ravel(values))) if is_text else values
    return None


def _holds_references(item: Any) -> bool:
    import h5py

    return isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is not None


def _sparse(group: Any) -> Any:
    parts = {name: dataset_numbers(part) for name, part in stored_arrays(group)}
    if not {"data", "ir", "jc"} <= parts.keys():
        return None
    shape = int(group.attrs["MATLAB_sparse"]), len(parts["jc"]) - 1
    return sparse.csc_array((parts["data"], parts["ir"], parts["jc"]), shape=shape)
