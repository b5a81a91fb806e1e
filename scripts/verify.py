"""Ends a run: with an error if a result is stale or a row failed, and else with a file that says so."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import announce, logged_job, recorded_job

from eitshape.common.errors import InputError
from eitshape.io.atomic import atomic_file
from eitshape_workflow.regression.run import Run, remove_page
from eitshape_workflow.staleness.kept_rows import drop_kept_rows
from eitshape_workflow.staleness.verification import record_users_steps, remove_strays, verify_chain


def verify_run(run: Run, scene_digests: Mapping[str, str]) -> None:
    """Tidies a run's folder and checks its jobs. `scene_digests` are the plan's, of a user's shapes."""
    if strays := remove_strays(run.chain, run.folder):
        announce(
            f"Removed {len(strays)} files from {run.folder}, which were out of date or of an earlier config."
        )
    try:
        verify_chain(run.chain)
        if scene_digests:
            check_users_shapes(run.config, scene_digests)
    except InputError as error:
        # A reviewer looks for the page of `regression`, which cannot start now.
        if Path(run.reference).is_dir():
            from eitshape_workflow.regression.page import write_obstacle

            write_obstacle(run, str(error))
        raise
    record_users_steps(run.chain)
    drop_kept_rows(run.folder)
    remove_page(run.differences, run.name)  # it is of other results


def check_users_shapes(config: Mapping[str, Any], planned: Mapping[str, str]) -> None:
    """Plans the run again, since a shape's code or data may have changed after Snakemake planned it."""
    from eitshape_workflow.planning.plan import Plan  # most runs have no such shape, and need not load this

    now = Plan(config).scene_digests()
    if now == planned:
        return
    if now != Plan(config).scene_digests():
        announce(
            "warning: a shape of yours differs from call to call. Draw its random numbers from its `seed`"
        )
        return
    raise InputError("a shape of yours has changed since this run was planned; run again")


if __name__ == "__main__":
    with logged_job(snakemake):
        run = Run.of_job(snakemake)
        verify_run(run, snakemake.params.scene_digests)
        with recorded_job(snakemake), atomic_file(snakemake.output[0]) as draft:
            draft.write_text(f"All {len(run.chain.our_steps)} jobs are fresh, and no row failed.\n")
