"""The reconstructions of a sweep's job, on disk.

The file holds all that it takes to open them as a result.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, repeat
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.geometry.voxels import Voxels
from eitshape.inverse.penalties import PENALTIES
from eitshape.io.results.archives import as_bytes, mesh_arrays, read_arrays, write_arrays
from eitshape.io.results.bodies import stored_body
from eitshape.shapes.outcome import UNUSABLE, Outcome
from eitshape.shapes.shape import Band, Errors, shape_of
from eitshape.solving.body import Body
from eitshape.solving.matrices import MatrixProblem

CONTINUUM = "continuum"  # the protocol of the paper's V
UNIT_DOMAINS = {2: "disk", 3: "ball"}


@dataclass
class Reconstructions:
    """An entry for each draw. `values` are coefficients, or the far shorter duals of a linear solve."""

    values: list[Array] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)
    body: Body | None = None
    frames: dict[str, Array] = field(default_factory=dict)  # the noisy data, by the names that records give

    def only(self, rows: Sequence[int]) -> "Reconstructions":
        values, outcomes = [self.values[row] for row in rows], [self.outcomes[row] for row in rows]
        return Reconstructions(values, outcomes, [self.records[row] for row in rows], self.body, self.frames)

    def coefficients(self, body: Body, rows: slice) -> Array:
        """The body must be the job's problem if the values are short."""
        values = np.array(self.values[rows], dtype=float)
        if isinstance(body, MatrixProblem) and is_short(self.records[0]):
            return body.solver.expand(values)
        return values


def is_short(job: Mapping[str, Any]) -> bool:
    """Duals are stored where the solver is cheap to make again, and needs none of the user's code."""
    plain = job["protocol"] == CONTINUUM and job.get("domain", "disk") in UNIT_DOMAINS.values()
    plain &= job.get("currents", TRIGONOMETRIC) == TRIGONOMETRIC
    return plain and job["method"] == "direct" and job["penalty"] in PENALTIES


def write_reconstructions(path: Path | str, done: Reconstructions) -> None:
    shapes = [[(s.kappa, s.conductivity, s.bound) for s in outcome.shapes] for outcome in done.outcomes]
    doubts = [(o.reasons, [(errors.center, errors.area) for errors in o.errors]) for o in done.outcomes]
    resolutions = [errors.resolution for outcome in done.outcomes for errors in outcome.errors]
    arrays = {"values": done.values, "text": as_bytes([done.records, shapes]), "doubts": as_bytes(doubts)}
    arrays["resolutions"] = as_bytes(resolutions)
    if bands := [band for outcome in done.outcomes for band in outcome.bands or ()]:
        sizes = [[len(band.points) for band in outcome.bands or ()] for outcome in done.outcomes]
        arrays["bands"] = np.vstack([np.column_stack([band.points, band.deviations]) for band in bands])
        arrays["band_sizes"] = as_bytes(sizes)
    if done.frames:
        arrays |= {"frames": list(done.frames.values()), "noise_seeds": as_bytes(list(done.frames))}
    if done.body is not None:
        arrays["body"] = as_bytes(stored_body(done.body))
        arrays |= {f"mesh_{name}": value for name, value in mesh_arrays(done.body.space.mesh).items()}
    write_arrays(
        path, arrays | _packed([shape.region for outcome in done.outcomes for shape in outcome.shapes])
    )


def read_reconstructions(path: Path | str) -> Reconstructions:
    return reconstructions_in(read_arrays(path))


def reconstructions_in(arrays: Mapping[str, Array]) -> Reconstructions:
    regions = iter(_unpacked(arrays))
    records, described = json.loads(arrays["text"].tobytes())
    doubts = json.loads(arrays["doubts"].tobytes()) if "doubts" in arrays else [([], [])] * len(records)
    resolutions = iter(json.loads(arrays["resolutions"].tobytes()) if "resolutions" in arrays else [])
    outcomes = [
        Outcome(
            [shape_of(next(regions), *values) for values in row],
            reasons,
            [Errors(center, area, next(resolutions, None)) for center, area in errors],
            bands,
            usable=not record.get("failure") and record.get("verdict") != UNUSABLE,
        )
        for record, row, (reasons, errors), bands in zip(records, described, doubts, _bands_in(arrays))
    ]
    frames = (
        dict(zip(json.loads(arrays["noise_seeds"].tobytes()), arrays["frames"])) if "frames" in arrays else {}
    )
    return Reconstructions(list(arrays["values"]), outcomes, records, frames=frames)


def _bands_in(arrays: Mapping[str, Array]) -> Iterator[list[Band] | None]:
    """Gives the bands of each row in turn. Only a nonlinear fit leaves any."""
    start = 0
    for sizes in json.loads(arrays["band_sizes"].tobytes()) if "bands" in arrays else []:
        ends = start + np.cumsum([0, *sizes])
        parts = [arrays["bands"][first:last] for first, last in pairwise(ends)]
        yield [Band(part[:, :2], part[:, 2]) for part in parts] or None
        start = ends[-1]
    yield from repeat(None)


def _packed(regions: Sequence[Any]) -> dict[str, Array]:
    if regions and isinstance(regions[0], Voxels):
        places = [region.places.astype(np.int32) for region in regions]
        return {"voxels": np.concatenate(places), "regions": np.cumsum(list(map(len, places)))}
    # The last polygon only keeps the arrays in form when no object was found.
    _, points, (rings, offsets) = shapely.to_ragged_array([*regions, shapely.box(0, 0, 1, 1)])
    return {"points": points, "rings": rings, "regions": offsets}


def _unpacked(arrays: Mapping[str, Array]) -> Sequence[Any]:
    if "voxels" in arrays:
        return [Voxels(places) for places in np.split(arrays["voxels"], arrays["regions"][:-1])]
    offsets = (arrays["rings"], arrays["regions"])
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, arrays["points"], offsets)
