"""One part of the benchmark."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape.arrays import Array
from eitshape.benchmark.archives import kit4_cases, ktc_cases
from eitshape.benchmark.contest import compare, simulated_cases
from eitshape.benchmark.trials import trial_records
from eitshape.io.descriptions.setups import load_setup
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.results.exports import write_records
from eitshape.io.results.intermediates import write_arrays
from eitshape.reconstructor import solve_on


def run_benchmark_part(task: Mapping[str, Any], table: str, labels: str | None = None) -> None:
    """The imperfect rigs give a table alone."""
    if task["suite"] == "rigs":
        write_records(list(trial_records(solve_on, task["seeds"], task["methods"])), table)
        return
    setup = load_setup("kit4" if task["suite"] == "kit4" else "ktc2023")
    if task["suite"] == "ktc2023":
        cases = ktc_cases(read_archive, Path(task["folder"]), setup, task["level"])
    elif task["suite"] == "kit4":
        cases = kit4_cases(read_archive, Path(task["folder"]), setup)
    else:
        cases = simulated_cases(setup, task["seeds"])
    records, images = compare(solve_on, setup, cases, task["methods"])
    write_records(records, table)
    if labels is not None:
        write_arrays(labels, {"labels": images})


def read_archive(path: Path, usual: Sequence[str]) -> Array:
    return read_array(Source(path), usual=usual)
