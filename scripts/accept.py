"""Stores the run's tables and figures as its reference."""

from eitshape_workflow.jobs import announce, logged_job

from eitshape_workflow.regression.reference import accept
from eitshape_workflow.regression.run import Run

if __name__ == "__main__":
    with logged_job(snakemake):
        announce(accept(Run.of_job(snakemake)))
