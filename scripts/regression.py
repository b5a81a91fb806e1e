"""Fails if the run differs from its reference."""

from eitshape_workflow.jobs import announce, logged_job

from eitshape_workflow.regression.comparison import compare
from eitshape_workflow.regression.run import Run

if __name__ == "__main__":
    with logged_job(snakemake):
        announce(compare(Run.of_job(snakemake)))
