"""The scenes that `snakemake dataset` exports."""

from typing import Any

from eitshape.common.errors import InputError
from eitshape_workflow.calls import calls_of
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.rows import CONTINUUM

SCENE = ["shape", "m", "protocol", "data", "domain"]


def dataset_task(plan: Plan) -> dict[str, Any]:
    """The grid without its methods, and what it takes to simulate each shape. Tuning seeds are left out."""
    if "grid" not in plan.config:
        raise InputError("dataset: the config has no grid")
    grid, catalogue = plan.config["grid"], plan.catalogue
    shapes = catalogue.shapes.resolve(grid["shapes"])[0]
    kinds = plan.rows[plan.rows["shape"].isin(shapes)].drop_duplicates(SCENE)
    if kinds.m.nunique() > 1 or set(kinds.protocol) != {CONTINUUM}:
        raise InputError("dataset: all its V have one size, so give the grid one `m`, and no `electrodes`")
    simulations = [
        {"job": task["job"], "forward": plan.forwards[task["forward"]] | {"seeds": None}}
        | {"seeded": catalogue.shapes[task["job"]["shape"]].seeded}
        for task in {task["forward"]: task for task in plan.jobs.values()}.values()
        if task["job"]["shape"] in shapes
    ]
    noise_models = list(calls_of(grid["noise_model"]))
    draws = {key: grid[key] for key in ("noise", "seeds", "draws") if key in grid} | {
        "noise_model": noise_models
    }
    return {"simulations": simulations, "grid": draws, "config": plan.config} | catalogue.functions.for_task(
        noise_models
    )
