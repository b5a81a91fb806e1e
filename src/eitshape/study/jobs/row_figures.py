"""Pictures of single rows beside their truth."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from eitshape.io.atomic import write_all
from eitshape.plotting.style import save
from eitshape.shapes.body import Body
from eitshape.study.figures.rows import rows_figure
from eitshape.study.intermediates import read_mesh, read_truth
from eitshape.study.jobs.reconstruct import body_of
from eitshape.study.stored_rows import read_reconstructions
from eitshape.study.sweep import Job


def draw_rows(
    lines: Sequence[Sequence[Sequence[str]]],
    jobs: Mapping[str, Mapping[str, Any]],
    outputs: Sequence[str],
    outlines: bool,
) -> None:
    """`lines` has a job and a row for each panel. A job has its task, mesh, forward and reconstructions."""
    problems = {
        name: _body(replace(Job(**job["task"]["job"]), shape=""), job["mesh"]) for name, job in jobs.items()
    }
    done = {name: read_reconstructions(job["reconstructions"]) for name, job in jobs.items()}
    panels = []
    for line in lines:
        first_job, _ = line[0]
        truth = read_truth(jobs[first_job]["forward"])
        panels.append((truth, [(problems[job], done[job], row) for job, row in line]))
    write_all(outputs, partial(save, rows_figure(panels, outlines)))


def _body(job: Job, mesh: str) -> Body:
    return _kept_body(job, mesh, Path(mesh).stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _kept_body(job: Job, mesh: str, written: int) -> Body:
    """Shapes and figures share a solver."""
    return body_of(job, read_mesh(mesh))
