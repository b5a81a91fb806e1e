"""Joins the rows of all jobs into the tables of a sweep."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import announce, running

import pandas as pd

from eitshape.io.results.exports import read_tables
from eitshape_workflow.statistics import paired_table
from eitshape_workflow.tables import (
    cases_of_grid,
    comparison_table,
    count_failures,
    metrics_table,
    summary_table,
    tested,
    timings_table,
    with_user_scores,
)
from eitshape_workflow.typeset import write_formats

TABLES = {
    "metrics": metrics_table,
    "summary": summary_table,
    "timings": timings_table,
    "comparison": comparison_table,
}


def collect_tables(
    parts: Sequence[str], outputs: Mapping[str, Sequence[str]], task: Mapping[str, Any] | None = None
) -> None:
    """`outputs` has the files of each table that is wanted."""
    rows, task = read_tables(parts), task or {}

    def paired(rows: pd.DataFrame) -> pd.DataFrame:
        return paired_table(
            cases_of_grid(with_user_scores(tested(rows))[0], task["grid"]), task["comparison"]
        )

    for name, paths in outputs.items():
        write_formats((TABLES | {"paired": paired})[name](rows), paths, task.get("names", {}))
    if failures := count_failures(rows):
        announce(failures)


if __name__ == "__main__":
    with running(snakemake) as task:
        collect_tables(snakemake.input.parts, dict(snakemake.output.items()), task)
