"""The errors of one job's rows. This is the first stage that sees the truth."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np

from eitshape.common.errors import FunctionError
from eitshape.io.results.exports import write_records
from eitshape.io.results.rows import Reconstructions, read_reconstructions
from eitshape.shapes.scores import Truth
from eitshape.solving.body import Body
from eitshape_workflow.columns import FAILED, SCORES, USER_METRIC
from eitshape_workflow.intermediates import is_seeded, read_medium, read_mesh, read_truth
from eitshape_workflow.rows import BATCH, Job
from eitshape_workflow.solvers import body_of
from eitshape_workflow.staleness.watching import note_failure
from eitshape_workflow.user_code import functions_in

Metrics = Mapping[str, Callable[..., Any]]


def score_rows(
    task: Mapping[str, Any], mesh: str, forward: str, reconstructions: str, output: str
) -> list[dict[str, Any]]:
    body = body_of(Job(**task["job"]), read_mesh(mesh), read_medium(forward))
    done, metrics, seeded = read_reconstructions(reconstructions), functions_in(task), is_seeded(forward)
    rows_of_scene: dict[int | None, list[int]] = {}
    for row, record in enumerate(done.records):
        if record.get("verdict") != FAILED:
            rows_of_scene.setdefault(record["seed"] if seeded else None, []).append(row)

    scored: dict[int, dict[str, Any]] = {}
    for seed, rows in rows_of_scene.items():
        phantom = replace(read_truth(forward, seed), part=done.records[rows[0]].get("part", "real"))
        truth = Truth(phantom, body.space, body.domain.wall, body.raster)
        scored.update(zip(rows, score_scene(done.only(rows), body, truth, metrics)))
    records = [scored.get(row, record | _no_scores(metrics)) for row, record in enumerate(done.records)]
    write_records(records, output)
    return records


def score_scene(
    done: Reconstructions, body: Body, truth: Truth, metrics: Metrics | None = None
) -> Iterator[dict[str, Any]]:
    """The records of rows that share a truth, with their scores."""
    for start in range(0, len(done.records), BATCH):
        rows = slice(start, start + BATCH)
        images = done.coefficients(body, rows)
        searched = done.records[start].get("searched", True)
        shapes = [outcome.shapes if searched else None for outcome in done.outcomes[rows]]
        for record, scores, *found in zip(done.records[rows], truth.scores(images, shapes), images, shapes):
            yield record | scores | _user_scores(truth, metrics or {}, found)


def _user_scores(truth: Truth, metrics: Metrics, found: Sequence[Any]) -> dict[str, Any]:
    try:
        return {USER_METRIC + name: truth.user_score(metric, *found) for name, metric in metrics.items()}
    except FunctionError as error:
        print(error)
        note_failure()
        return _no_scores(metrics) | {"verdict": FAILED, "failure": str(error)}


def _no_scores(metrics: Metrics) -> dict[str, float]:
    return dict.fromkeys([*SCORES, *(USER_METRIC + name for name in metrics)], np.nan)


if __name__ == "__main__":
    with running(snakemake) as task:
        files = snakemake.input
        score_rows(task, files.mesh, files.forward, files.reconstructions, snakemake.output[0])
