"""The errors of one job's rows. This is the first stage that sees the truth."""

from collections.abc import Mapping
from typing import Any

from eitshape.io.results.exports import write_records
from eitshape.shapes.scores import Truth
from eitshape.study.intermediates import read_mesh, read_truth
from eitshape.study.jobs.reconstruct import body_of, own_functions
from eitshape.study.stored_rows import read_reconstructions
from eitshape.study.sweep import Job, scored


def score_rows(
    task: Mapping[str, Any],
    mesh: str,
    forward: str,
    reconstructions: str,
    output: str,
    metrics: Mapping[str, Any] | None = None,
) -> None:
    """`metrics` is the plan's entry of that name."""
    body = body_of(Job(**task["job"]), read_mesh(mesh))
    truth = Truth(read_truth(forward), body.space)
    rows = scored(
        read_reconstructions(reconstructions), body, truth, list(own_functions(metrics or {}).values())
    )
    write_records(list(rows), output)
