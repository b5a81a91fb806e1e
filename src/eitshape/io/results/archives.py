"""Arrays and meshes in .npz files, with the format's version."""

import json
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


def mesh_arrays(mesh: Mesh) -> dict[str, Any]:
    return {name: getattr(mesh, name) for name in MESH_KEYS}


def mesh_in(arrays: Mapping[str, Array], prefix: str = "") -> Mesh:
    points, cells, curved, sectors = (arrays[prefix + name] for name in MESH_KEYS)
    return (Mesh if points.shape[1] == 2 else Tetrahedra)(points, cells, curved, int(sectors))
