"""Arrays and meshes in .npz files, with the format's version."""

import base64
import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape.io.atomic import atomic_file
from eitshape.io.values import FORMAT, check_format

MESH_KEYS = ("points", "cells", "curved", "sectors")


def write_arrays(path: Path | str, arrays: dict[str, Any]) -> None:
    with atomic_file(path) as draft:
        np.savez(draft, format=FORMAT, **arrays)


def read_arrays(path: Path | str, *names: str) -> dict[str, Array]:
    """All, or those of the `names` that the file has."""
    with np.load(path, allow_pickle=False) as file:
        check_format(file["format"])
        return {name: file[name] for name in names or file if name in file and name != "format"}


def as_bytes(values: Any) -> Array:
    """JSON, as an array."""
    return np.frombuffer(json.dumps(values).encode(), dtype=np.uint8)


def packed(values: Array, dtype: str) -> str:
    """Returns an array as short text, for JSON."""
    return base64.b64encode(zlib.compress(values.astype(dtype).tobytes())).decode()


def unpacked(text: str, dtype: str) -> Array:
    """Returns the values of `packed`, in one row."""
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), dtype)


def mesh_arrays(mesh: Mesh) -> dict[str, Any]:
    arrays = {name: getattr(mesh, name) for name in MESH_KEYS}
    return arrays | {"is_irregular": True} if mesh.is_irregular else arrays


def mesh_in(arrays: Mapping[str, Array], prefix: str = "") -> Mesh:
    points, cells, curved, sectors = (arrays[prefix + name] for name in MESH_KEYS)
    kind = Mesh if points.shape[1] == 2 else Tetrahedra
    return kind(points, cells, curved, int(sectors), is_irregular=f"{prefix}is_irregular" in arrays)
