"""Ends a run with an error if a user's function failed on any row. All else is made by then."""

from eitshape_workflow.jobs import running

from eitshape.errors import InputError
from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import read_tables
from eitshape_workflow.tables import count_failures

if __name__ == "__main__":
    with running(snakemake):
        rows = read_tables(snakemake.input.parts)
        if failures := count_failures(rows):
            raise InputError(failures)
        with atomic_file(snakemake.output[0]) as draft:
            draft.write_text(f"None of the {len(rows)} rows failed.\n")
