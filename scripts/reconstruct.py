"""The rows of one job: add noise to the data, and reconstruct. This stage never sees the truth."""

import time
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from itertools import groupby
from typing import Any

from eitshape_workflow.jobs import logged_job, recorded_job

from eitshape.common.errors import FunctionError
from eitshape.forward.background import background_matrix
from eitshape.io.results.rows import is_short, write_reconstructions
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.frames import noisy_frame
from eitshape_workflow.intermediates import SceneFile, read_mesh
from eitshape_workflow.members import member_name
from eitshape_workflow.reconstruction import Worker
from eitshape_workflow.rows import row_name, rows_in
from eitshape_workflow.solvers import body_of, problem_of
from eitshape_workflow.staleness.kept_rows import KeptRows
from eitshape_workflow.tuning import apply_choice, read_choices
from eitshape_workflow.user_code import functions_in


def reconstruct_rows(
    task: Mapping[str, Any],
    mesh: str,
    forward: str,
    output: str,
    tuning: str | None = None,
    kept: KeptRows | None = None,
) -> None:
    """Reconstructs the rows of one job, and writes them to `output`.

    With the table `tuning`, each row takes the α and the parameters that were chosen there. A row among
    those `kept` from an earlier run is not made again.
    """
    planned, functions, scenes = rows_in(task), functions_in(task), SceneFile(forward)
    rows = planned
    if tuning is not None:
        choices = read_choices(tuning)
        rows = [apply_choice(choices, row, task.get("tuned_as", {})) for row in planned]
    job, cells = task["job"], read_mesh(mesh)
    is_papers_solve = is_short(job)
    if not is_papers_solve:
        # Any other may need scikit-fem, whose loading would count as a row's time.
        import_module("eitshape.forward.continuum")
    start = time.perf_counter()
    try:
        problem = problem_of(job, cells, functions.get(job["penalty"]), scenes.medium, task.get("rig"))
    except FunctionError as error:  # the user's penalty, which every row needs
        worker = Worker(body_of(job, cells, scenes.medium), task, functions)
        worker.add_failures(rows, str(error))
    else:
        worker = Worker(problem, task, functions, time.perf_counter() - start, kept)
        background = background_matrix(problem.fields) if isinstance(problem, MatrixProblem) else None
        for failure, alike in groupby(rows, key=scenes.failure_of):
            if failure:
                worker.add_failures(alike, failure)
                continue
            for batch in worker.batches(alike):
                try:
                    frames = [
                        noisy_frame(row, scenes.data_of(row), scenes.reference_of(row), background, functions)
                        for row in batch
                    ]
                    if options := scenes.facts_of(batch[0]).get("options"):
                        frames = [replace(frame, options=options) for frame in frames]
                    worker.add_rows(batch, frames)
                except FunctionError as error:
                    worker.add_failures(batch, str(error))

    done = worker.finish()
    for record, row in zip(done.records, planned):
        if tuning is not None:
            record["row"] = row_name(row)  # as planned, whatever was chosen
        record["split"] = "tune" if task.get("stage") == "tune" else "test"
        record["is_seeded"] = scenes.is_seeded(row)
        facts = scenes.facts_of(row)
        record["scene"] = member_name(row) + (f"/{row['seed']}" if record["is_seeded"] else "")
        if facts.get("target"):
            record["scene"] = f"{row['shape']}/{facts['target']}"
        of_files = [line for line in facts.get("warnings", []) if line not in record["warnings"]]
        record["warnings"] = " ".join([*of_files, record["warnings"]]).strip()
    write_reconstructions(output, done)
    print(f"{len(done.records)} rows, of which {worker.kept_count} were kept from an earlier run")


if __name__ == "__main__":
    with logged_job(snakemake) as task:
        files, output = snakemake.input, snakemake.output[0]
        # Before the recording, which would take the earlier results for sources of this job.
        kept = KeptRows(output, sources=[files.mesh, *filter(None, [files.get("depends")])])
        with recorded_job(snakemake):
            reconstruct_rows(task, files.mesh, files.forward, output, files.get("tuning"), kept)
