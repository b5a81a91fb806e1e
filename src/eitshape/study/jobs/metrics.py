"""The errors of one job's rows. This is the first stage that sees the truth."""

from collections.abc import Mapping
from typing import Any

from eitshape.io.results.exports import write_records
from eitshape.io.results.rows import read_reconstructions
from eitshape.shapes.scores import Truth
from eitshape.study.intermediates import is_seeded, read_medium, read_mesh, read_truth
from eitshape.study.jobs.reconstruct import body_of, own_functions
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
    body = body_of(Job(**task["job"]), read_mesh(mesh), read_medium(forward))
    done, own = read_reconstructions(reconstructions), list(own_functions(metrics or {}).values())
    seeded = is_seeded(forward)
    scenes = [record["seed"] if seeded else None for record in done.records]
    scores: dict[int, dict[str, Any]] = {}
    for seed in dict.fromkeys(scenes):
        rows = [row for row, scene in enumerate(scenes) if scene == seed]
        truth = Truth(read_truth(forward, seed), body.space, body.domain.wall)
        scores.update(zip(rows, scored(done.only(rows), body, truth, own)))
    write_records([scores[row] for row in range(len(scenes))], output)
