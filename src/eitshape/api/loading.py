"""Opens stored results, setups and recordings. They are plain data, and opening one runs no code."""

import json
import warnings
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from eitshape import lab
from eitshape.api.result import Result, restore
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.messages import Messages
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.geometry.raster import GRIDS
from eitshape.inverse.images import Images
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.stamps import stamped_currents
from eitshape.io.numbers.datafiles import Source, damage_reported
from eitshape.io.results.archives import mesh_in, read_arrays
from eitshape.io.results.bodies import restored_body
from eitshape.io.results.entries import shapes_of
from eitshape.io.results.media import restored_medium
from eitshape.io.results.rows import CONTINUUM, is_short, reconstructions_in
from eitshape.io.values import check_format
from eitshape.shapes.outcome import RELIABLE, UNCHECKED, UNUSABLE, Outcome
from eitshape.solving.body import Body
from eitshape.solving.matrices import MatrixProblem

FILES = ("summary.json", "result.npz")
UNJUDGED = "This result was stored without a verdict. Reconstruct the data again to get one."


def load_setup(name: Any) -> Any:
    """From a YAML file, the name of a preset such as "kit4" or "goemf", or a dict with the keys of a file."""
    return lab.load_setup(name)


def read_frames(path: str | PathLike[str], column: str | None = None) -> Array:
    """(frames, values): what was measured, in the file's order, without a device's other readings.

    `FILE:NAME` picks a variable, and `column` that of a table. What is wrong with the file is a warning.
    """
    frames = lab.read_frames(path, column)
    if (currents := stamped_currents(Source.parse(fspath(path)).path)) is not None:
        words = f"{path}: this V is for the currents {currents.name}; give the solver this file as `currents`"
        warnings.warn(words, stacklevel=2)
    return frames


def load_result(folder: str | PathLike[str], row: str | None = None) -> Result:
    """From the folder that `eitshape reconstruct` or `Result.save` wrote, or from a file in it.

    Or from a sweep: a file of results/RUN/reconstructions/, or results/RUN with a `row` of its metrics.csv.
    """
    if not isinstance(folder, str | PathLike):
        raise InputError(f"load_result needs the name of a folder, not a {type(folder).__name__}")
    path = Path(folder).parent if Path(folder).name in FILES else Path(folder)
    with located(folder):
        if row is not None or path.suffix == ".npz" and path.is_file() or (path / "reconstructions").is_dir():
            return _of_sweep(path, row)
        if missing := [name for name in FILES if not (path / name).is_file()]:
            below = sorted(item.parent.name for item in path.glob("*/summary.json"))
            hint = (
                f"; results are in its folders {', '.join(below[:8])}"
                if below
                else "; name a result's folder"
            )
            raise InputError(f"there is no {missing[0]} here{hint}")
        with damage_reported():
            summary = json.loads((path / "summary.json").read_bytes())
            check_format(summary["format"])
            with np.load(path / "result.npz", allow_pickle=False) as file:
                check_format(file["format"])
                return _result(summary, dict(file))


def _of_sweep(path: Path, row: str | None) -> Result:
    if row is None and path.is_dir():
        raise InputError("this is a sweep; name a `row` of its metrics.csv, or a file in reconstructions/")
    for file in sorted(path.glob("reconstructions/*.npz")) if path.is_dir() else [path]:
        with damage_reported():
            records = json.loads(read_arrays(file, "text")["text"].tobytes())[0]
            if rows := [place for place, record in enumerate(records) if row in (None, record["row"])]:
                return _of_rows(read_arrays(file), rows)
    raise InputError(f"there is no row {row}; see the column `row` of metrics.csv")


def _of_rows(arrays: dict[str, Array], rows: list[int]) -> Result:
    if "body" not in arrays:
        raise InputError("an earlier version stored these rows without their mesh; run the sweep again")
    done, mesh, stored = (
        reconstructions_in(arrays).only(rows),
        mesh_in(arrays, "mesh_"),
        json.loads(arrays["body"].tobytes()),
    )
    job, medium = done.records[0], restored_medium(stored)
    if all(record.get("failure") for record in done.records):
        raise InputError(f"there is no image, since a function failed: {job['failure']}")
    if is_short(job):
        body: Body = MatrixProblem(Space(mesh, job["degree"]), job["m"], job["penalty"], job["length"])
    else:
        electrodes = (
            lab.restored_outlines(medium.domain, stored["electrodes"]) if "electrodes" in stored else None
        )
        body = Body(Space(mesh, job["degree"]), medium, electrodes)
    alphas, misfits, iterations = (
        np.array([item[key] for item in done.records]) for key in ("alpha", "misfit", "iterations")
    )
    images = Images(done.coefficients(body, slice(None)), alphas, misfits, iterations)
    origin = {"method": job["method"], "alpha_rule": job["alpha_rule"], "searched": job.get("searched", True)}
    origin["part"] = job.get("part", "real")
    if job["protocol"] == CONTINUUM and job.get("currents", TRIGONOMETRIC) != TRIGONOMETRIC:
        origin["currents"] = job["currents"]
    result = Result(body, images, done.outcomes, Messages(), origin)
    frames = [done.frames.get(record.get("frame", record.get("noise_seed", ""))) for record in done.records]
    if all(frame is not None for frame in frames):
        result.data = np.array(frames[0] if len(frames) == 1 else frames)
    restore(
        result,
        [{"frame": number, "row": item["row"]} for number, item in enumerate(done.records, 1)],
        probability=None,
    )
    if not result.searched:  # the table does not call such a row reliable
        result.verdicts = [UNCHECKED if verdict == RELIABLE else verdict for verdict in result.verdicts]
    return result


def _result(summary: dict[str, Any], arrays: dict[str, Array]) -> Result:
    frames = summary["frames"]
    body = restored_body(summary.get("body"), arrays["points"], arrays["cells"])
    if summary.get("searched", True):
        labels = arrays["labels"]
    else:
        labels = np.broadcast_to(np.uint8(0), (len(frames), *GRIDS[body.domain.dimension]))
    coefficients = arrays["coefficients" if body.space.degree else "kappa"]
    if coefficients.shape != (len(frames), len(body.space.mass)) or len(labels) != len(frames):
        raise InputError("summary.json and result.npz are not of one result")
    outcomes = [
        Outcome(
            shapes_of(frame["objects"], own, body.domain) if frame["objects"] else [],
            frame.get("reasons", [UNJUDGED]),
            usable=frame.get("verdict") != UNUSABLE,
        )
        for frame, own in zip(frames, labels)
    ]
    alphas, misfits, iterations = (
        np.array([frame[key] for frame in frames]) for key in ("alpha", "misfit", "iterations")
    )
    messages = Messages(summary["notes"], summary["warnings"])
    origin = {key: value for key, value in summary.items() if key not in ("frames", "body")}
    images = Images(coefficients, alphas, misfits, iterations)
    if any("background_conductivity" in frame for frame in frames):
        images = replace(
            images, backgrounds=np.array([frame.get("background_conductivity") for frame in frames], float)
        )
    result = Result(body, images, outcomes, messages, origin)
    places = [{key: frame[key] for key in ("frame", "time", "frequency") if key in frame} for frame in frames]
    found = {"labels": labels, "probability": arrays.get("probability"), "points": arrays["points"]}
    restore(result, places if all(places) else [], objects=[frame["objects"] for frame in frames], **found)
    return result
