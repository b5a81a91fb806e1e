"""The choice of each method's α and parameters, as the jobs that test it read it."""

import csv
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from eitshape_workflow.calls import family_of
from eitshape_workflow.columns import CASE
from eitshape_workflow.rows import Row, spelled_out

# A choice is made for each value of these, over all shapes and seeds.
SETTING = [key for key in CASE if key not in ("shape", "method", "alpha_setting")]
Choices = Mapping[tuple[object, ...], tuple[str, float | str]]


def is_of_tuned_run(task: Mapping[str, Any]) -> bool:
    """Tells whether the `comparison` in a job's task has its methods tuned."""
    return bool(task.get("comparison", {}).get("tune"))


def read_choices(path: str) -> Choices:
    """From tuning.csv. A job is too short to be worth importing pandas."""
    with Path(path).open(encoding="utf-8", newline="") as stream:
        chosen = [row for row in csv.DictReader(stream) if row["chosen"] == "True"]
    return {_key(row): (row["method"], _typed(row["alpha_setting"])) for row in chosen}


def apply_choice(choices: Choices, row: Row, tuned_as: Mapping[str, Any]) -> dict[str, Any]:
    """Returns a row with the parameters and the α that were chosen for its method and its settings.

    `tuned_as` has the settings in which the rows of that choice differ from this one.
    """
    method, alpha = choices[_key({**row, **tuned_as})]
    return {**row, "method": method, "alpha": alpha}


def _key(row: Mapping[str, object]) -> tuple[object, ...]:
    return family_of(str(row["method"])), *(_typed(str(spelled_out(row, key))) for key in SETTING)


def _typed(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text
