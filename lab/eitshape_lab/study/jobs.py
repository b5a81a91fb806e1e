"""The lab's jobs."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from eitshape.io.results.archives import write_arrays
from eitshape.io.results.exports import write_records
from eitshape.measurement.request import Request
from eitshape.measurement.run import reconstruct_files
from eitshape_lab.benchmark.archives import kit4_cases, ktc_cases
from eitshape_lab.benchmark.contest import compare, simulated_cases
from eitshape_lab.benchmark.measured import measured_cases
from eitshape_lab.benchmark.mismatches import cases_of
from eitshape_lab.benchmark.rigs import Trial
from eitshape_lab.benchmark.trials import Known, judged
from eitshape_lab.setups.loading import load_setup


def run_benchmark_part(task: Mapping[str, Any], table: str, labels: str | None = None) -> None:
    """The suites whose verdicts are judged give a table alone."""
    if task["suite"] in ("rigs", "kinds", "measured"):
        write_records(list(judged(_known(task), task["methods"])), table)
        return
    setup = load_setup("kit4" if task["suite"] == "kit4" else "ktc2023")
    if task["suite"] == "ktc2023":
        cases = ktc_cases(Path(task["folder"]), setup, task["level"])
    elif task["suite"] == "kit4":
        cases = kit4_cases(Path(task["folder"]), setup)
    else:
        cases = simulated_cases(setup, task["seeds"])
    records, images = compare(setup, cases, task["methods"])
    write_records(records, table)
    if labels is not None:
        write_arrays(labels, {"labels": images})


def _known(task: Mapping[str, Any]) -> Iterable[Known]:
    if task["suite"] == "measured":
        return measured_cases(Path(task["folder"]))
    if task["suite"] == "kinds":
        return (case for seed in task["seeds"] for case in cases_of(seed))
    return (Trial.drawn(seed).known() for seed in task["seeds"])


def reconstruct_measurement(task: Mapping[str, Any], folder: str) -> None:
    """A measured file of the config, as `eitshape reconstruct` treats it."""
    reconstruct_files(Request(output=Path(folder), **task["request"]))
