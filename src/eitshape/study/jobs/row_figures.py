"""Pictures of single rows beside their truth."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from eitshape.io.atomic import write_all
from eitshape.io.results.rows import UNIT_DOMAINS, is_short, read_reconstructions
from eitshape.plotting.style import save
from eitshape.shapes.body import Body
from eitshape.study.figures.rows import rows_figure
from eitshape.study.intermediates import read_medium, read_mesh, read_truth
from eitshape.study.jobs.reconstruct import body_of
from eitshape.study.sweep import Job


def draw_rows(
    lines: Sequence[Sequence[Sequence[str]]],
    jobs: Mapping[str, Mapping[str, Any]],
    outputs: Sequence[str],
    outlines: bool,
) -> None:
    """`lines` has a job and a row for each panel. A job has its task, mesh, forward and reconstructions."""
    done = {name: read_reconstructions(job["reconstructions"]) for name, job in jobs.items()}
    panels = []
    for line in lines:
        first_job, first_row = line[0]
        [seed] = (record["seed"] for record in done[first_job].records if record["row"] == first_row)
        truth = read_truth(jobs[first_job]["forward"], seed)
        panels.append((truth, [(_body(jobs[job]), done[job], row) for job, row in line]))
    write_all(outputs, partial(save, rows_figure(panels, outlines, brief=Path(outputs[0]).stem == "gallery")))


def _body(files: Mapping[str, Any]) -> Body:
    """Shapes, methods and figures share what they can."""
    job = replace(Job(**files["task"]["job"]), shape="")
    job = job if is_short(vars(job)) else replace(job, method="")
    forward = None if job.domain in UNIT_DOMAINS.values() else files["forward"]
    return _kept_body(job, files["mesh"], Path(files["mesh"]).stat().st_mtime_ns, forward)


@lru_cache(maxsize=4)
def _kept_body(job: Job, mesh: str, written: int, forward: str | None) -> Body:
    return body_of(job, read_mesh(mesh), None if forward is None else read_medium(forward))
