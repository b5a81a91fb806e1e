"""The files that pass between the workflow's stages."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from eitshape.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.solids import ImplicitSolid
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape.io.atomic import atomic_file
from eitshape.io.values import FORMAT, check_format


def write_arrays(path: Path | str, arrays: dict[str, Any]) -> None:
    with atomic_file(path) as draft:
        np.savez(draft, format=FORMAT, **arrays)


def read_arrays(path: Path | str) -> dict[str, Array]:
    with np.load(path, allow_pickle=False) as file:
        check_format(file["format"])
        return {name: file[name] for name in file if name != "format"}


def write_mesh(path: Path | str, mesh: Mesh) -> None:
    write_arrays(path, {name: getattr(mesh, name) for name in ("points", "cells", "curved", "sectors")})


def read_mesh(path: Path | str) -> Mesh:
    arrays = read_arrays(path)
    kind = Mesh if arrays["points"].shape[1] == 2 else Tetrahedra
    return kind(arrays["points"], arrays["cells"], arrays["curved"], int(arrays["sectors"]))


def write_forward(path: Path | str, phantom: Phantom, data: Array, reference: Array | None) -> None:
    inclusions = [(_stored(item.region), item.conductivity, item.power) for item in phantom.inclusions]
    arrays = {"data": data, "phantom": np.frombuffer(json.dumps(inclusions).encode(), dtype=np.uint8)}
    write_arrays(path, arrays | ({} if reference is None else {"reference": reference}))


def read_data(path: Path | str) -> tuple[Array, Array | None]:
    """The data and their reference, without the truth."""
    arrays = read_arrays(path)
    return arrays["data"], arrays.get("reference")


def read_truth(path: Path | str) -> Phantom:
    inclusions = json.loads(read_arrays(path)["phantom"].tobytes())
    return Phantom(tuple(Inclusion(_restored(region), *values) for region, *values in inclusions))


def _stored(region: shapely.Polygon | ImplicitSolid) -> Any:
    if isinstance(region, ImplicitSolid):
        return [region.kind, region.center.tolist(), region.sizes.tolist(), region.axes.tolist()]
    return region.wkb_hex


def _restored(stored: Any) -> shapely.Polygon | ImplicitSolid:
    return (
        shapely.from_wkb(stored)
        if isinstance(stored, str)
        else ImplicitSolid(stored[0], *map(np.array, stored[1:]))
    )
