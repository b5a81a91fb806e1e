"""Scores the outlines of each method on one part of a suite."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import running

from eitshape.io.results.archives import write_arrays
from eitshape.io.results.exports import write_records
from eitshape_lab.benchmark.archives import kit4_cases, ktc_cases
from eitshape_lab.benchmark.contest import compare, simulated_cases
from eitshape_lab.setups.loading import load_setup


def score_part(task: Mapping[str, Any], table: str, labels: str) -> None:
    setup = load_setup("kit4" if task["suite"] == "kit4" else "ktc2023")
    if task["suite"] == "ktc2023":
        cases = ktc_cases(Path(task["folder"]), setup, task["level"])
    elif task["suite"] == "kit4":
        cases = kit4_cases(Path(task["folder"]), setup)
    else:
        cases = simulated_cases(setup, task["seeds"])
    records, images = compare(setup, cases, task["methods"])
    write_records(records, table)
    write_arrays(labels, {"labels": images})


if __name__ == "__main__":
    with running(snakemake) as task:
        score_part(task, snakemake.output.table, snakemake.output.labels)
