"""The plan as the rules of commits 3a9612b and e911c55 read it.

These rules rerun a job when its parameters change. So the task of a job whose record is stale gets a new
token, which the job then keeps in its record.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import eitshape
from eitshape import lab
from eitshape.common.errors import InputError
from eitshape_workflow import ROOT
from eitshape_workflow.depends import paths_under_depends
from eitshape_workflow.planning import figures
from eitshape_workflow.planning import plan as planning
from eitshape_workflow.planning.config import load_config
from eitshape_workflow.staleness.chain import Inspector, makers_among
from eitshape_workflow.staleness.contents import content_digest, digest_of, tree_digest
from eitshape_workflow.staleness.records import read_record, record_path
from eitshape_workflow.staleness.watching import STYLE_FILE
from eitshape_workflow.versions import installed_versions

# The first output of each kind of job that may read a user's files.
OUTPUTS = {
    "forward": "results/shared/forward/{name}.npz",
    "job": "results/{run}/reconstructions/{name}.npz",
    "converging": "results/{run}/convergence/{name}.csv",
    "measurement": "results/{run}/measurements/{name}",
    "part": "results/{run}/scores/{name}.csv",
    "rigs": "results/{run}/rigs/{name}.csv",
}


def plan_run(folder: str | Path, files: Sequence[str | Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    config = load_config(Path(folder), [Path(name) for name in files], overrides)
    if config.get("compare", {}).get("tune"):
        raise InputError("compare: `tune` needs today's rules; run `eitshape init` in a new folder")
    plan = planning.Plan({key: value for key, value in config.items() if key != "benchmark"})
    inspector, run = Inspector(makers_among([])), config["run"]
    plan.tasks |= {"part": {}, "rigs": {}}
    if "benchmark" in config:
        parts, needs = lab.released_name("plan_parts")(config["benchmark"])
        plan.tasks |= parts
        plan.needs |= needs
    depends = [(path, tree_digest(path)) for path in paths_under_depends(config.get("depends", []))]
    for task in [*plan.jobs.values(), *plan.tasks["converging"].values(), plan.metrics]:
        if "user" in task or "shape_file" in task:
            task["depends"] = digest_of(depends)
    for kind, pattern in OUTPUTS.items():
        for name, task in plan.tasks[kind].items():
            task["token"] = _token(pattern.format(run=run, name=name), inspector)
    scored = [f"results/{run}/metrics/{name}.csv" for name in plan.jobs] if plan.metrics else []
    maps = [f"heatmap_{score}" for score in figures.mapped_scores(plan)]
    curves = [f"curves_{score}" for score in figures.compared_scores(plan)]
    timed = ["accuracy_against_time"] if figures.has_several_methods(plan) else []
    return {
        "config": config,
        "versions": installed_versions(),
        "tasks": plan.tasks,
        "needs": plan.needs,
        "metrics": plan.metrics | {"tokens": {output: _token(output, inspector) for output in scored}},
        "sweep_figures": maps[:2] + [f"error_against_{axis}" for axis in figures.varied_axes(plan)],
        "score_figures": curves + maps[2:] + timed,
        "gallery": figures.gallery_pictures(plan),
        "figures": figures.example_pictures(plan) | figures.slice_pictures(plan),
        "seven_shapes": plan.seven_shapes,
    }


def job_of_row(plan: Mapping[str, Any], row: str) -> str:
    return planning.job_of_row(plan["tasks"]["job"], row)


def fingerprint(stage: str) -> str:
    """Changes with any of our code and any library, and for a figure also with the study's style."""
    style = content_digest(Path(STYLE_FILE)) if stage.startswith("draw_") else ""
    libraries = [line for line in installed_versions() if not line.startswith("eitshape==")]
    return digest_of([_code_digests(), libraries, style])


def _token(output: str, inspector: Inspector) -> str:
    record = read_record(record_path(output))
    if record is None:
        return ""
    return digest_of(record.token) if inspector.what_changed(record) else record.token


@cache
def _code_digests() -> list[str]:
    folders = [Path(eitshape.__file__).parent, Path(__file__).parents[1], ROOT / "scripts", lab.folder()]
    files = (path for folder in folders if folder for path in sorted(folder.rglob("*")))
    return [content_digest(path) for path in files if path.suffix in (".py", ".yaml")]
