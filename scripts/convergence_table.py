"""Joins the convergence studies of all shapes."""

from collections.abc import Sequence

from eitshape_workflow.jobs import running

from eitshape.io.results.exports import read_tables
from eitshape_workflow.typeset import write_formats


def collect_convergence(parts: Sequence[str], outputs: Sequence[str]) -> None:
    write_formats(read_tables(parts).astype({"degree": "Int64"}), outputs)


if __name__ == "__main__":
    with running(snakemake):
        collect_convergence(snakemake.input, snakemake.output)
