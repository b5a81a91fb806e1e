"""The plan of a run, as plain values."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape import lab
from eitshape.errors import InputError
from eitshape.study.calls import calls_of
from eitshape.study.planning.config import load_config
from eitshape.study.planning.convergence import convergence_jobs
from eitshape.study.planning.fingerprints import installed_versions
from eitshape.study.planning.grid import Plan
from eitshape.study.planning.resources import needs_of
from eitshape.study.sweep import Job, draws_of, row_name


def plan_run(folder: str | Path, files: Sequence[str | Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Check the config of the study in `folder`, and list its jobs. docs/architecture.md has the keys."""
    config = load_config(Path(folder), [Path(name) for name in files], overrides)
    lab_tasks: dict[str, Any] = {kind: {} for kind in lab.TASK_KINDS}
    lab_needs = lab_tasks
    if config.keys() & lab.CONFIG_KEYS:
        lab_tasks, lab_needs = lab.plan_tasks(config)
    plan = Plan(config)
    tasks = {
        "mesh": plan.meshes,
        "forward": plan.forwards,
        "job": plan.jobs,
        "converging": convergence_jobs(config.get("convergence"), plan),
    }
    return {
        "config": config,
        "versions": installed_versions(),
        "tasks": tasks | lab_tasks,
        "needs": needs_of(tasks) | lab_needs,
        "metrics": plan.metrics,
        "sweep_figures": _sweep_figures(config.get("grid")),
        "score_figures": _score_figures(config.get("grid"), plan),
        "gallery": plan.gallery,
        "figures": plan.figures,
        "seven_shapes": plan.seven_shapes,
    }


def _sweep_figures(grid: Mapping[str, Any] | None) -> list[str]:
    """Curves only along the axes that vary."""
    if grid is None:
        return []
    values = {axis: {*calls_of(grid.get(axis, []))} - {0} for axis in ("alpha", "m", "h", "noise")}
    values["m"] |= {*grid.get("electrodes", [])}
    return [
        "heatmap_l2_error",
        "heatmap_dice",
        *(f"error_against_{axis}" for axis in values if len(values[axis]) > 1),
    ]


def _score_figures(grid: Mapping[str, Any] | None, plan: Plan) -> list[str]:
    """Apart from the `sweep_figures`, since the rules of a released study folder do not know these."""
    if grid is None:
        return []
    own = list(plan.metrics.get("own", {}).get("digests", {}))
    methods, rules = (
        len(calls_of(grid["method"])),
        sum(isinstance(label, str) for label in calls_of(grid["alpha"])),
    )
    scores = ["l2_error", "dice"] * (methods > 1 or rules > 1) + own
    names = [f"curves_{score}" for score in scores] + [f"heatmap_{score}" for score in own]
    return names + ["accuracy_against_time"] * (methods > 1)


def job_of_row(plan: Mapping[str, Any], row: str) -> str:
    for name, task in plan["tasks"]["job"].items():
        job = Job(**task["job"])
        if any(row_name(job, draw) == row for draw in draws_of(task["draws"])):
            return name
    raise InputError(f"this run has no row {row}; see the column `row` of metrics.csv")
