"""The plan of a run, as plain values."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape.analysis.sweep import Job, draws_of, row_name
from eitshape.errors import InputError
from eitshape.stages.planning import resources
from eitshape.stages.planning.benchmark import benchmark_parts, rig_parts
from eitshape.stages.planning.config import load_config
from eitshape.stages.planning.fingerprints import installed_versions
from eitshape.stages.planning.grid import Plan
from eitshape.stages.planning.measurements import measurement_jobs


def plan_run(folder: str | Path, files: Sequence[str | Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Check the config of the study in `folder`, and list its jobs. docs/architecture.md has the keys."""
    config = load_config(Path(folder), [Path(name) for name in files], overrides)
    measurements = measurement_jobs(config.get("measurements", []))
    plan = Plan(config)
    tasks = {
        "mesh": plan.meshes,
        "forward": plan.forwards,
        "job": plan.jobs,
        "measurement": measurements,
        "part": benchmark_parts(config.get("benchmark")),
        "rigs": rig_parts(config.get("benchmark")),
    }
    needs = {
        kind: {name: estimate(task) for name, task in tasks[kind].items()}
        for kind, estimate in resources.ESTIMATES.items()
    }
    return {
        "config": config,
        "versions": installed_versions(),
        "tasks": tasks,
        "needs": needs,
        "figures": plan.figures,
        "seven_shapes": plan.seven_shapes,
    }


def job_of_row(plan: Mapping[str, Any], row: str) -> str:
    for name, task in plan["tasks"]["job"].items():
        job = Job(**task["job"])
        if any(row_name(job, draw) == row for draw in draws_of(task["draws"])):
            return name
    raise InputError(f"this run has no row {row}; see the column `row` of metrics.csv")
