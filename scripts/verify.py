"""Ends a run: with an error if a result is stale or a row failed, and else with a file that says so."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import announce, logged_job, recorded_job

from eitshape.errors import InputError
from eitshape.io.atomic import atomic_file
from eitshape_workflow.regression.run import Run
from eitshape_workflow.staleness.verification import record_users_steps, remove_strays, verify_chain


def verify_run(run: Run, users_shapes: Sequence[Mapping[str, Any]]) -> None:
    """`users_shapes` are the tasks of the forward jobs whose scenes come from a user's function."""
    if strays := remove_strays(run.chain, run.folder):
        announce(f"Removed {len(strays)} files that an earlier config of this run had left in {run.folder}.")
    try:
        verify_chain(run.chain)
        check_users_shapes(users_shapes)
    except InputError as error:
        if Path(
            run.reference
        ).is_dir():  # a reviewer looks for the page of `regression`, which cannot start now
            from eitshape_workflow.regression.page import write_obstacle

            write_obstacle(run, str(error))
        raise
    record_users_steps(run.chain)


def check_users_shapes(forwards: Sequence[Mapping[str, Any]]) -> None:
    """Calls each function again, since its code or its data may have changed after the plan was made."""
    for forward in forwards:
        # Most runs have none, and need not wait for the numerics to load.
        from eitshape.io.descriptions.media import medium_from
        from eitshape_workflow.staleness.scenes import check_scenes

        check_scenes(forward, medium_from(forward.get("domain")))


if __name__ == "__main__":
    with logged_job(snakemake):
        run = Run.of_job(snakemake)
        verify_run(run, snakemake.params.users_shapes)
        with recorded_job(snakemake), atomic_file(snakemake.output[0]) as draft:
            draft.write_text(f"All {len(run.chain.our_steps)} jobs are fresh, and no row failed.\n")
