"""The errors of one job's rows. This is the first stage that sees the truth."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np

from eitshape import lab
from eitshape.common.arrays import Array
from eitshape.common.errors import FunctionError
from eitshape.io.results.exports import write_records
from eitshape.io.results.rows import Reconstructions, read_reconstructions
from eitshape.shapes.scores import Truth, unknown_scores
from eitshape.solving.body import Body
from eitshape_workflow.columns import FAILED, PARAMETER, SCORES, USER_METRIC
from eitshape_workflow.intermediates import SceneFile, read_mesh
from eitshape_workflow.rows import BATCH
from eitshape_workflow.solvers import body_of
from eitshape_workflow.staleness.watching import note_failure
from eitshape_workflow.user_code import functions_in

Metrics = Mapping[str, Callable[..., Any] | None]  # by name: a user's function, or None for a ready one


def score_rows(
    task: Mapping[str, Any], mesh: str, forward: str, reconstructions: str, output: str
) -> list[dict[str, Any]]:
    """Scores the rows of one job, and writes them to `output`."""
    scenes, done, functions = SceneFile(forward), read_reconstructions(reconstructions), functions_in(task)
    body = body_of(task["job"], read_mesh(mesh), scenes.medium)
    metrics = {name: functions.get(name) for name in task.get("metrics", [])}
    rows_of_scene: dict[str, list[int]] = {}
    for row, record in enumerate(done.records):
        if record.get("verdict") != FAILED:
            rows_of_scene.setdefault(scenes.key_of(record), []).append(row)

    scored: dict[int, dict[str, Any]] = {}
    for rows in rows_of_scene.values():
        first = done.records[rows[0]]
        phantom = replace(scenes.truth_of(first), part=first.get("part", "real"))
        truth = Truth(phantom, body.space, body.domain.wall, body.raster)
        unknown = unknown_scores(scenes.facts_of(first).get("truth_kind", "conductivities"))
        blanks = {name: np.nan for name in unknown if name in SCORES}
        blanks |= {USER_METRIC + name: np.nan for name in unknown if metrics.get(name, name) is None}
        for row, record in zip(rows, score_scene(done.only(rows), body, truth, metrics)):
            scored[row] = record | blanks
            if task.get("details"):
                scored[row]["details"] = json.dumps(lab.error_details(done.outcomes[row], truth, body.domain))
    records = [scored.get(row, record | _no_scores(metrics)) for row, record in enumerate(done.records)]
    write_records(list(map(_with_parameter_columns, records)), output)
    return records


def score_scene(
    done: Reconstructions, body: Body, truth: Truth, metrics: Metrics | None = None
) -> Iterator[dict[str, Any]]:
    """Gives the records of rows that share a truth, with their scores."""
    for start in range(0, len(done.records), BATCH):
        rows = slice(start, start + BATCH)
        images = done.coefficients(body, rows)
        searched = done.records[start].get("searched", True)
        shapes = [outcome.shapes if searched else None for outcome in done.outcomes[rows]]
        all_scores = truth.scores(images, shapes)
        for record, scores, image, found in zip(done.records[rows], all_scores, images, shapes):
            yield record | scores | _further_scores(truth, metrics or {}, image, found)


def _further_scores(truth: Truth, metrics: Metrics, image: Array, shapes: Any) -> dict[str, Any]:
    ready = truth.ready_metrics(
        image, shapes, [name for name, function in metrics.items() if function is None]
    )
    try:
        return {
            USER_METRIC + name: ready[name] if function is None else truth.user_score(function, image, shapes)
            for name, function in metrics.items()
        }
    except FunctionError as error:
        print(error)
        note_failure()
        return _no_scores(metrics) | {"verdict": FAILED, "failure": str(error)}


def _no_scores(metrics: Metrics) -> dict[str, float]:
    return dict.fromkeys([*SCORES, "true_objects", *(USER_METRIC + name for name in metrics)], np.nan)


def _with_parameter_columns(record: Mapping[str, Any]) -> dict[str, Any]:
    """Gives each parameter of the shape a column. A list, such as a centre, is written as JSON."""
    columns = {key: value for key, value in record.items() if key != "parameters"}
    for name, value in record.get("parameters", {}).items():
        columns[PARAMETER + name] = json.dumps(value) if isinstance(value, list | dict) else value
    return columns


if __name__ == "__main__":
    with running(snakemake) as task:
        files = snakemake.input
        score_rows(task, files.mesh, files.forward, files.reconstructions, snakemake.output[0])
