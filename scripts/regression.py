"""Fails if the run differs from its reference."""

from eitshape_workflow.jobs import announce, running

from eitshape_workflow.regression.comparison import compare
from eitshape_workflow.regression.reference import Run

if __name__ == "__main__":
    with running(snakemake) as task:
        announce(compare(Run(files=snakemake.input, **task)))
