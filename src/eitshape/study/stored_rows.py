"""The reconstructions of a sweep's job, on disk."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from eitshape.arrays import Array
from eitshape.geometry.voxels import Voxels
from eitshape.shapes.shape import shape_of
from eitshape.study.intermediates import read_arrays, write_arrays
from eitshape.study.sweep import Reconstructions


def write_reconstructions(path: Path | str, done: Reconstructions) -> None:
    described = [[(shape.kappa, shape.conductivity) for shape in row] for row in done.shapes]
    text = np.frombuffer(json.dumps([done.records, described]).encode(), dtype=np.uint8)
    regions = _packed([shape.region for row in done.shapes for shape in row])
    write_arrays(path, {"values": done.values, "text": text} | regions)


def read_reconstructions(path: Path | str) -> Reconstructions:
    arrays = read_arrays(path)
    regions = iter(_unpacked(arrays))
    records, described = json.loads(arrays["text"].tobytes())
    shapes = [[shape_of(next(regions), *values) for values in row] for row in described]
    return Reconstructions(list(arrays["values"]), shapes, records)


def _packed(regions: Sequence[Any]) -> dict[str, Array]:
    if regions and isinstance(regions[0], Voxels):
        places = [region.places.astype(np.int32) for region in regions]
        return {"voxels": np.concatenate(places), "regions": np.cumsum(list(map(len, places)))}
    # The last polygon only keeps the arrays in form when no object was found.
    _, points, (rings, offsets) = shapely.to_ragged_array([*regions, shapely.box(0, 0, 1, 1)])
    return {"points": points, "rings": rings, "regions": offsets}


def _unpacked(arrays: dict[str, Array]) -> Sequence[Any]:
    if "voxels" in arrays:
        return [Voxels(places) for places in np.split(arrays["voxels"], arrays["regions"][:-1])]
    offsets = (arrays["rings"], arrays["regions"])
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, arrays["points"], offsets)
