"""The scenes that `snakemake dataset` exports."""

from typing import Any

from eitshape.common.errors import InputError
from eitshape_workflow.axes import NOISE, SCENE
from eitshape_workflow.calls import calls_of, parameter_names
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.rows import CONTINUUM, RECORDED

ARRAYS = ("V", "sigma", "labels")


def dataset_task(plan: Plan) -> dict[str, Any]:
    """Returns the grid's rows without their solvers, by their simulation. Tuning seeds are left out."""
    if "grid" not in plan.config:
        raise InputError("dataset: the config has no grid")
    grid, rows = plan.config["grid"], plan.rows[plan.rows.in_grid & (plan.rows.stage != "tune")]
    if rows.condition.isin(RECORDED).any():
        raise InputError("dataset: it simulates its scenes, so leave out those that bring their own data")
    if rows.m.nunique() > 1 or set(rows.protocol) != {CONTINUUM}:
        raise InputError("dataset: all its V have one size, so give the grid one `m`, and no `electrodes`")
    names = parameter_names(grid["shapes"])
    for name in set(names) & set(ARRAYS):
        raise InputError(f"dataset: {name} is one of its arrays; rename the parameter")
    simulations, columns = [], ["member", *NOISE, "seed", "draw"]
    for _, own in rows.groupby(SCENE, sort=False):
        [job] = own.head(1)[SCENE].to_dict("records")
        listed = own[columns].drop_duplicates().sort_values(["member", "seed"], kind="stable")
        simulations.append(
            {
                "job": job,
                "forward": plan.forwards[own.forward_job.iloc[0]] | {"scenes": None},
                "seeded": plan.catalogue.shapes.is_seeded(job["shape"]),
                **plan.pack_rows(listed),
            }
        )
    functions = plan.catalogue.functions.for_task(calls_of(grid["noise_model"]))
    return {"simulations": simulations, "parameters": names, "config": plan.config} | functions
