"""The convergence studies of one shape."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.media import medium_from
from eitshape.io.results.exports import write_table
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.estimates.numerical import NumericalTarget
from eitshape_workflow.estimates.orders import MANY_CURRENTS, convergence_table
from eitshape_workflow.estimates.targets import phantom_target
from eitshape_workflow.user_code import functions_in, phantom_in


def study_convergence(task: Mapping[str, Any], output: str) -> None:
    medium = medium_from(task.get("domain")) if task["dimension"] == 2 else Medium(UNIT_BALL)
    phantom, lists = medium.place(phantom_in(task, 0, medium.domain)), task["lists"]
    case = task.get(
        "case", {"domain": UNIT_DOMAINS[phantom.dimension], "alpha_setting": "paper", "penalty": "l2"}
    )
    if "case" in task:
        functions = functions_in(task)
        rule, penalty = (functions.get(case[key], case[key]) for key in ("alpha_setting", "penalty"))
        table = NumericalTarget(phantom, medium, rule, penalty).table(lists)
    else:
        most = max([MANY_CURRENTS[phantom.dimension], *lists.get("m", ())])
        table = convergence_table(phantom_target(phantom, most), lists).assign(reference="mesh-free")
    table.insert(0, "shape", task["shape"])
    write_table(table.assign(**case), output)


if __name__ == "__main__":
    with running(snakemake) as task:
        study_convergence(task, snakemake.output[0])
