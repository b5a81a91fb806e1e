"""The convergence studies of one shape."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.media import medium_from
from eitshape.io.results.exports import write_table
from eitshape_workflow.estimates.numerical import NumericalTarget
from eitshape_workflow.estimates.orders import MANY_CURRENTS, SEEDS, Case, convergence_table
from eitshape_workflow.estimates.targets import phantom_target
from eitshape_workflow.rows import seeds_of
from eitshape_workflow.user_code import currents_in, functions_in, phantom_in


def study_convergence(task: Mapping[str, Any], output: str) -> None:
    medium = medium_from(task.get("domain")) if task["dimension"] == 2 else Medium(UNIT_BALL)
    described = phantom_in(task, {"parameters": task["parameters"]}, medium.domain)
    phantom, lists = medium.place(described), task["lists"]
    functions, named = functions_in(task), task["case"]
    chosen = (
        functions.get(named[key], named[key]) for key in ("alpha_setting", "penalty", "method", "noise_model")
    )
    rule, penalty, method, noise_model = chosen
    norms = {name: functions[name] for name in task["norms"]}
    seeds = seeds_of(task.get("seeds", SEEDS))
    case = Case(rule, penalty, method, noise_model, seeds, task.get("expected", {}), norms)
    if task["mesh_free"]:
        most = max([MANY_CURRENTS[phantom.dimension], *lists.get("m", ())])
        table = convergence_table(phantom_target(phantom, most), lists, case).assign(reference="mesh-free")
    else:
        table = NumericalTarget(phantom, medium, case, currents_in(task)).table(lists)
    table.insert(0, "shape", task["shape"])
    write_table(table.assign(**named), output)


if __name__ == "__main__":
    with running(snakemake) as task:
        study_convergence(task, snakemake.output[0])
