"""Joins the rows of all jobs into the tables of a sweep."""

from collections.abc import Mapping, Sequence

from eitshape_workflow.jobs import announce, running

from eitshape.io.results.exports import read_tables
from eitshape_workflow.tables import (
    comparison_table,
    count_failures,
    metrics_table,
    summary_table,
    timings_table,
)
from eitshape_workflow.typeset import write_formats

TABLES = {
    "metrics": metrics_table,
    "summary": summary_table,
    "timings": timings_table,
    "comparison": comparison_table,
}


def collect_tables(parts: Sequence[str], outputs: Mapping[str, Sequence[str]]) -> None:
    """`outputs` has the files of each table that is wanted."""
    rows = read_tables(parts)
    for name, paths in outputs.items():
        write_formats(TABLES[name](rows), paths)
    if failures := count_failures(rows):
        announce(failures)


if __name__ == "__main__":
    with running(snakemake):
        collect_tables(snakemake.input.parts, dict(snakemake.output.items()))
