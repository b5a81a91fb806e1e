"""Joins the parts of a suite, and sums them up."""

from collections.abc import Mapping, Sequence

from eitshape_workflow.jobs import running

import pandas as pd

from eitshape.io.results.exports import read_tables, write_table
from eitshape_lab.benchmark.tables import calibration_table, measured_table, scores_table, verdicts_table

TABLES = {
    "scores": pd.DataFrame,
    "benchmark": scores_table,
    "rigs": pd.DataFrame,
    "verdicts": verdicts_table,
    "calibration": calibration_table,
    "measured": measured_table,
}


def collect_tables(parts: Sequence[str], outputs: Mapping[str, Sequence[str]]) -> None:
    """`outputs` has the files of each table that is wanted."""
    rows = read_tables(parts)
    for name, paths in outputs.items():
        write_table(TABLES[name](rows), *paths)


if __name__ == "__main__":
    with running(snakemake):
        collect_tables(snakemake.input, dict(snakemake.output.items()))
