"""The meshes and the forward data that pass between the workflow's stages."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape.common.arrays import Array
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.io.results.archives import as_bytes, mesh_arrays, mesh_in, read_arrays, write_arrays
from eitshape.io.results.bodies import restored_medium, stored_medium
from eitshape.io.results.phantoms import restored_phantom, stored_phantom

Scene = tuple[Phantom, Array, Array | None]  # in unit coordinates, with its data and their reference


def write_mesh(path: Path | str, mesh: Mesh) -> None:
    write_arrays(path, mesh_arrays(mesh))


def read_mesh(path: Path | str) -> Mesh:
    return mesh_in(read_arrays(path))


def write_forward(path: Path | str, phantom: Phantom, data: Array, reference: Array | None) -> None:
    write_scenes(path, {"": (phantom, data, reference)})


def write_scenes(
    path: Path | str,
    scenes: Mapping[str, Scene],
    medium: Medium | None = None,
    failures: Mapping[int, str] | None = None,
) -> None:
    """By seed, for a shape that takes one. The key "" serves every seed.

    `failures` say why a user's function gave no scene for some seeds.
    """
    arrays: dict[str, Any] = (
        {} if medium is None or medium.is_unit else {"medium": as_bytes(stored_medium(medium))}
    )
    if failures:
        arrays["failures"] = as_bytes(list(failures.items()))
    for seed, (phantom, data, reference) in scenes.items():
        arrays |= {f"data{seed}": data, f"phantom{seed}": as_bytes(stored_phantom(phantom))}
        arrays |= {} if reference is None else {"reference": reference}
    write_arrays(path, arrays)


def read_data(path: Path | str, seed: int | None = None) -> tuple[Array, Array | None]:
    """The data and their reference, without the truth."""
    arrays = read_arrays(path, "data", f"data{seed}", "reference")
    return arrays.get("data", arrays.get(f"data{seed}")), arrays.get("reference")  # type: ignore[return-value]


def read_truth(path: Path | str, seed: int | None = None) -> Phantom:
    [stored] = read_arrays(path, "phantom", f"phantom{seed}").values()
    return restored_phantom(json.loads(stored.tobytes()))


def read_medium(path: Path | str) -> Medium | None:
    """None for the unit disk and ball."""
    found = read_arrays(path, "medium")
    return restored_medium(json.loads(found["medium"].tobytes())) if found else None


def read_failures(path: Path | str) -> dict[int, str]:
    found = read_arrays(path, "failures")
    return dict(json.loads(found["failures"].tobytes())) if found else {}


def is_seeded(path: Path | str) -> bool:
    return not read_arrays(path, "data")
