"""Judges the objects and the verdicts of each method on one part of a suite."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import running

from eitshape.io.results.exports import write_records
from eitshape_lab.benchmark.measured import measured_cases
from eitshape_lab.benchmark.mismatches import cases_of, quiet_cases
from eitshape_lab.benchmark.rigs import Trial
from eitshape_lab.benchmark.trials import Known, judged


def judge_part(task: Mapping[str, Any], table: str) -> None:
    write_records(list(judged(_known(task), task["methods"])), table)


def _known(task: Mapping[str, Any]) -> Iterable[Known]:
    if task["suite"] == "measured":
        return measured_cases(Path(task["folder"]))
    if task["suite"] == "kinds":
        return (case for seed in task["seeds"] for case in chain(cases_of(seed), quiet_cases(seed)))
    return (Trial.drawn(seed).known() for seed in task["seeds"])


if __name__ == "__main__":
    with running(snakemake) as task:
        judge_part(task, snakemake.output[0])
