"""The choice of each method's α and parameters, as the jobs that test it read it."""

import csv
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from eitshape_workflow.calls import family_of
from eitshape_workflow.columns import CASE
from eitshape_workflow.rows import Draw, Job

# A choice is made for each value of these, over all shapes and seeds.
SETTING = [key for key in CASE if key not in ("shape", "method", "alpha_setting")]
Choices = Mapping[tuple[object, ...], tuple[str, float | str]]


def read_choices(path: str) -> Choices:
    """From tuning.csv. A job is too short to be worth importing pandas."""
    with Path(path).open(encoding="utf-8", newline="") as stream:
        chosen = [row for row in csv.DictReader(stream) if row["chosen"] == "True"]
    return {_key(row): (row["method"], _typed(row["alpha_setting"])) for row in chosen}


def apply_choice(choices: Choices, job: Job, batch: Sequence[Draw]) -> tuple[Job, list[Draw]]:
    """For draws that share their noise."""
    method, alpha = choices[_key(vars(job) | vars(batch[0]))]
    return replace(job, method=method), [replace(draw, alpha=alpha) for draw in batch]


def _key(row: Mapping[str, object]) -> tuple[object, ...]:
    return family_of(str(row["method"])), *(_typed(str(row[key])) for key in SETTING)


def _typed(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text
