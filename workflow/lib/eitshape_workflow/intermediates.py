"""The meshes and the forward data that pass between the workflow's stages."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.currents import Currents
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.io.results.archives import as_bytes, mesh_arrays, mesh_in, read_arrays, write_arrays
from eitshape.io.results.media import restored_medium, stored_medium
from eitshape.io.results.phantoms import restored_phantom, stored_phantom
from eitshape.io.values import check_format
from eitshape_workflow.members import Row, scene_key

Scene = tuple[Phantom, Array, Array | None]  # in unit coordinates, with its data and their reference


def write_mesh(path: Path | str, mesh: Mesh) -> None:
    write_arrays(path, mesh_arrays(mesh))


def read_mesh(path: Path | str) -> Mesh:
    return mesh_in(read_arrays(path))


def write_scenes(
    path: Path | str,
    scenes: Mapping[str, Scene],
    medium: Medium | None = None,
    failures: Mapping[str, str] | None = None,
    facts: Mapping[str, Any] | None = None,
) -> None:
    """Writes scenes by their keys, with the medium that a solver is to assume.

    `failures` say why there is no scene for some keys. `facts` are those of scenes that bring their own data.
    """
    arrays: dict[str, Any] = {}
    if medium is not None and not (medium.is_papers and medium.domain.radius == 1):
        arrays["medium"] = as_bytes(stored_medium(medium))
    if medium is not None and medium.currents is not None:
        arrays |= {"currents": medium.currents.coefficients, "currents_name": as_bytes(medium.currents.name)}
    if failures:
        arrays["failures"] = as_bytes(list(failures.items()))
    if facts:
        arrays["facts"] = as_bytes(facts)
    references = [reference for *_, reference in scenes.values()]
    is_shared = all(np.array_equal(reference, references[0]) for reference in references)  # type: ignore[arg-type]
    for key, (phantom, data, reference) in scenes.items():
        arrays |= {f"data{key}": data, f"phantom{key}": as_bytes(stored_phantom(phantom))}
        if reference is not None:
            arrays["reference" if is_shared else f"reference{key}"] = reference
    write_arrays(path, arrays)


class SceneFile:
    """The scenes of one forward job. Each truth is parsed only when it is asked for."""

    def __init__(self, path: Path | str) -> None:
        self._file = np.load(path, allow_pickle=False)  # it closes when it is dropped
        check_format(self._file["format"])
        self._names = set(self._file)
        self._arrays = {name: self._file[name] for name in self._names if not name.startswith("phantom")}
        self._failures = {str(key): message for key, message in self._parsed("failures") or []}
        self._facts = self._parsed("facts") or {}
        stored = self._parsed("medium")  # there is none for the unit disk and ball
        self.medium = None if stored is None else restored_medium(stored)
        if self.medium is not None and "currents" in self._arrays:
            currents = Currents(self._parsed("currents_name"), self._arrays["currents"])
            self.medium = replace(self.medium, currents=currents)

    def is_seeded(self, row: Row) -> bool:
        """Tells whether a row's shape has a scene for each seed."""
        return f"data{scene_key(row, seeded=False)}" not in self._names

    def key_of(self, row: Row) -> str:
        return scene_key(row, self.is_seeded(row))

    def failure_of(self, row: Row) -> str | None:
        return self._failures.get(self.key_of(row)) if self._failures else None

    def data_of(self, row: Row) -> Array:
        return self._arrays[f"data{self.key_of(row)}"]

    def reference_of(self, row: Row) -> Array | None:
        shared = self._arrays.get("reference")
        return self._arrays.get(f"reference{self.key_of(row)}") if shared is None else shared

    def facts_of(self, row: Row) -> dict[str, Any]:
        """Returns the `target`, `truth_kind`, `warnings` and `options` of a scene with its own data."""
        return self._facts.get(self.key_of(row), {}) if self._facts else {}

    def truth_of(self, row: Row) -> Phantom:
        return restored_phantom(json.loads(self._file[f"phantom{self.key_of(row)}"].tobytes()))

    def _parsed(self, name: str) -> Any:
        return json.loads(self._arrays[name].tobytes()) if name in self._arrays else None


def read_data(path: Path | str) -> tuple[Array, Array | None]:
    """Reads the data of a plain shape, and their reference."""
    arrays = read_arrays(path, "data", "reference")
    return arrays["data"], arrays.get("reference")


def read_truth(path: Path | str) -> Phantom:
    """Reads the phantom of a plain shape."""
    return SceneFile(path).truth_of({})
