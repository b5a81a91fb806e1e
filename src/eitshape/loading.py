"""Opens stored results, setups and recordings. They are plain data, and opening one runs no code."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from eitshape import lab
from eitshape.arrays import Array
from eitshape.errors import InputError, located
from eitshape.io.numbers.datafiles import damage_reported
from eitshape.io.results.bodies import restored_body
from eitshape.io.results.entries import shapes_of
from eitshape.io.values import check_format
from eitshape.result import Result, restore
from eitshape.shapes.solution import UNUSABLE, Messages, Outcome, Solution

FILES = ("summary.json", "result.npz")
UNJUDGED = "This result was stored without a verdict. Reconstruct the data again to get one."


def load_setup(name: Any) -> Any:
    """From a YAML file, the name of a preset such as "kit4" or "goemf", or a dict with the keys of a file."""
    return lab.load_setup(name)


def read_frames(path: str | PathLike[str], column: str | None = None) -> Array:
    """(frames, values): what was measured, in the file's order, without a device's other readings.

    `FILE:NAME` picks a variable, and `column` that of a table. What is wrong with the file is a warning.
    """
    return lab.read_frames(path, column)


def load_result(folder: str | PathLike[str]) -> Result:
    """From the folder that `eitshape reconstruct` or `Result.save` wrote, or from a file in it."""
    if not isinstance(folder, str | PathLike):
        raise InputError(f"load_result needs the name of a folder, not a {type(folder).__name__}")
    path = Path(folder).parent if Path(folder).name in FILES else Path(folder)
    with located(folder):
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


def _result(summary: dict[str, Any], arrays: dict[str, Array]) -> Result:
    frames, labels = summary["frames"], arrays["labels"]
    body = restored_body(summary.get("body"), arrays["points"], arrays["cells"])
    coefficients = arrays["coefficients" if body.space.degree else "kappa"]
    if coefficients.shape != (len(frames), len(body.space.mass)) or len(labels) != len(frames):
        raise InputError("summary.json and result.npz are not of one result")
    outcomes = [
        Outcome(
            shapes_of(frame["objects"], own, body.domain),
            frame.get("reasons", [UNJUDGED]),
            usable=frame.get("verdict") != UNUSABLE,
        )
        for frame, own in zip(frames, labels)
    ]
    alphas, misfits, iterations = (
        np.array([frame[key] for frame in frames]) for key in ("alpha", "misfit", "iterations")
    )
    messages = Messages(summary["notes"], summary["warnings"])
    solution = Solution(coefficients, alphas, misfits, iterations, outcomes, messages=messages)
    origin = {key: value for key, value in summary.items() if key not in ("frames", "body")}
    result = Result(body, solution, origin)
    places = [{key: frame[key] for key in ("frame", "time") if key in frame} for frame in frames]
    found = {"labels": labels, "probability": arrays.get("probability"), "points": arrays["points"]}
    restore(result, places if all(places) else [], objects=[frame["objects"] for frame in frames], **found)
    return result
