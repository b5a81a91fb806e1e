"""Stores the run's tables and figures as its reference."""

from eitshape_workflow.jobs import announce, running

from eitshape_workflow.regression.reference import Run, accept

if __name__ == "__main__":
    with running(snakemake) as task:
        announce(accept(Run(files=snakemake.input, **task)))
