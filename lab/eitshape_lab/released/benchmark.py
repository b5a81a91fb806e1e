"""Runs the benchmark for the study folders of earlier releases, which hold copies of the rules.

The scenes, the scorer and the tables are today's.
"""

import json
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.io.results.archives import read_arrays, write_arrays
from eitshape.io.results.exports import read_tables, write_records, write_table
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.scores import KTC_SCORE, Truth, unknown_scores
from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark import tables
from eitshape_lab.benchmark.archives import kit4_scenes, ktc_scenes
from eitshape_lab.benchmark.baselines import BASELINES, PAPER_PENALTY, baseline_method
from eitshape_lab.benchmark.details import error_details
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry
from eitshape_lab.benchmark.laboratory import laboratory_scene
from eitshape_lab.benchmark.sets import listed_scenes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.study.benchmark_plan import OUTLINED_SETS, benchmark_presets
from eitshape_lab.tank.problem import TankProblem, problem_for_setup
from eitshape_workflow.planning.resources import TIME_MARGIN, with_overhead

SCENES_A_PART = {"scenes": 7, "rigs": 20, "kinds": 28}  # a part of another set is one level, or all of it
PART_MB, ROW_SECONDS = 3000, 7.0

Case = tuple[str, SceneEntry]  # the name of a ready set, and one of its scenes


def plan_parts(settings: Mapping[str, Any] | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """Returns the tasks of the kinds `part` and `rigs` by name, and what each needs."""
    tasks: dict[str, Any] = {"part": {}, "rigs": {}}
    needs: dict[str, Any] = {"part": {}, "rigs": {}}
    with located("benchmark"):
        for preset in benchmark_presets(settings) if settings else []:
            kind = "part" if preset["set"] in OUTLINED_SETS else "rigs"
            baselines = [baseline["method"] for baseline in preset["baselines"]]
            methods = [name for name in (settings or {})["methods"] if name in baselines + preset["methods"]]
            for place, scene in enumerate(listed_scenes(preset["shape"])):
                suite = tables.gallery_of(preset["set"], scene.parameters)
                task = {"suite": suite, "shape": preset["shape"], "methods": methods, "places": []}
                name = _part_of(preset["set"], place, scene)
                places = tasks[kind].setdefault(name, task)["places"]
                places.append(place)
                minutes = TIME_MARGIN * len(places) * len(methods) * ROW_SECONDS / 60
                needs[kind][name] = with_overhead(PART_MB, minutes)
    return tasks, needs


def _part_of(name: str, place: int, scene: SceneEntry) -> str:
    if name in SCENES_A_PART:
        return f"{name}-{place - place % SCENES_A_PART[name]}"
    return f"{name}-{scene.parameters['level']}" if name == "ktc2023" else name


def run_part(task: Mapping[str, Any], table: str, labels: str | None) -> None:
    [name], scenes = task["shape"], listed_scenes(task["shape"])
    cases = [(name, scenes[place]) for place in task["places"]]
    if labels is None:
        write_records(judged(cases, task["methods"]), table)
        return
    records, images = compare(None, cases, task["methods"])
    write_records(records, table)
    write_arrays(labels, {"labels": images})


def collect_tables(parts: Sequence[str], outputs: Mapping[str, Sequence[str]]) -> None:
    rows = read_tables(parts)
    for name, paths in outputs.items():
        write_table(tables.SUMMARIES[name](rows), *paths)


def draw_gallery(parts: Sequence[str], labels: Sequence[str], outputs: Sequence[str]) -> None:
    from eitshape_lab.benchmark.gallery import GALLERY_DPI, gallery  # Matplotlib is slow to import
    from eitshape_workflow.figures.saving import save_figure

    images = np.concatenate([read_arrays(path)["labels"] for path in labels])
    save_figure(gallery(read_tables(parts), images), *outputs, dpi=GALLERY_DPI)


def ktc_cases(folder: Path, setup: Setup | None, level: int) -> list[Case]:
    return [("ktc2023", scene) for scene in ktc_scenes(folder) if scene.parameters["level"] == level]


def kit4_cases(folder: Path, setup: Setup | None) -> list[Case]:
    return [("kit4", scene) for scene in kit4_scenes(folder)]


def simulated_cases(setup: Setup | None, seeds: Iterable[int]) -> list[Case]:
    return [("scenes", laboratory_scene(seed)) for seed in seeds]


def compare(
    setup: Setup | None, cases: Iterable[Case], methods: Sequence[str]
) -> tuple[list[dict[str, Any]], Array]:
    """Returns the records of scores.csv, and labels (cases, 1 + methods, 256, 256), the truth first."""
    records, labels = [], []
    for name, scene, rows in _scored(cases, methods):
        records += [tables.outline_record(name, scene.parameters, row) for row in rows]
        labels.append([rows[0]["true_labels"], *(row["labels"] for row in rows)])
    return records, np.array(labels, dtype=np.uint8)


def judged(cases: Iterable[Case], methods: Sequence[str]) -> list[dict[str, Any]]:
    """Returns the records of rigs.csv."""
    return [
        record
        for name, scene, rows in _scored(cases, methods)
        for row in rows
        for record in tables.object_records(name, scene.parameters, row)
    ]


def _scored(
    cases: Iterable[Case], methods: Sequence[str]
) -> Iterator[tuple[str, SceneEntry, list[dict[str, Any]]]]:
    """Gives each case with a row for each method, as the rule `metrics` would write it."""
    for name, scene in cases:
        known = scene.load()
        assert known.setup is not None
        usual = problem_for_setup(known.setup)
        truth = Truth(known.truth, usual.space, usual.domain.wall, usual.raster)
        rows = []
        for method in methods:
            problem = problem_for_setup(known.setup, penalty=PAPER_PENALTY) if method == "paper" else usual
            start = time.perf_counter()
            outcome = _outcome(problem, known, method)
            row = {"method": method, "verdict": outcome.verdict, "work_seconds": time.perf_counter() - start}
            row |= truth.shape_errors(outcome.shapes) | {"true_objects": len(truth.objects)}
            row |= truth.ready_metrics(np.zeros(0), outcome.shapes, [KTC_SCORE])
            row |= dict.fromkeys(unknown_scores(known.truth_kind), np.nan)
            row |= {"m": usual.currents, "labels": labels_of(outcome.shapes), "true_labels": truth.labels}
            if method not in BASELINES:
                row["details"] = json.dumps(error_details(outcome, truth, usual.domain))
            rows.append(row)
        yield name, scene, rows


def _outcome(problem: TankProblem, known: LoadedScene, method: str) -> Outcome:
    """A refusal counts as an unusable frame."""
    frame, reference = known.frames
    try:
        if method in BASELINES and reference is not None:
            return baseline_method(method, problem)(frame, reference).outcomes[0]
        return Reconstructor(problem).reconstruct(frame[None], reference, method=method).outcomes[0]
    except InputError as error:
        return Outcome(reasons=[str(error)], usable=False)
