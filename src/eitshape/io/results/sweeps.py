"""The reconstructions of a sweep's job, on disk."""

import json
from pathlib import Path

import numpy as np
import shapely

from eitshape.analysis.sweep import Reconstructions
from eitshape.io.results.intermediates import read_arrays, write_arrays
from eitshape.shapes.shape import Shape


def write_reconstructions(path: Path | str, done: Reconstructions) -> None:
    shapes = [shape for row in done.shapes for shape in row]
    # The last polygon only keeps the arrays in form when no object was found.
    _, points, (rings, regions) = shapely.to_ragged_array(
        [*(s.region for s in shapes), shapely.box(0, 0, 1, 1)]
    )
    described = [[(shape.kappa, shape.conductivity) for shape in row] for row in done.shapes]
    text = np.frombuffer(json.dumps([done.records, described]).encode(), dtype=np.uint8)
    write_arrays(
        path, {"values": done.values, "points": points, "rings": rings, "regions": regions, "text": text}
    )


def read_reconstructions(path: Path | str) -> Reconstructions:
    arrays = read_arrays(path)
    offsets = (arrays["rings"], arrays["regions"])
    regions = iter(shapely.from_ragged_array(shapely.GeometryType.POLYGON, arrays["points"], offsets))
    records, described = json.loads(arrays["text"].tobytes())
    shapes = [[Shape(next(regions), *values) for values in row] for row in described]
    return Reconstructions(list(arrays["values"]), shapes, records)
