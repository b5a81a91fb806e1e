"""The convergence studies of one shape."""

from collections.abc import Mapping
from typing import Any

from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.results.exports import write_table
from eitshape.study.estimates.convergence import MANY_CURRENTS, convergence_table
from eitshape.study.estimates.targets import phantom_target


def study_convergence(task: Mapping[str, Any], output: str) -> None:
    phantom, lists = phantom_from(task["phantom"]), task["lists"]
    most = max([MANY_CURRENTS[phantom.dimension], *lists.get("m", ())])
    table = convergence_table(phantom_target(phantom, most), lists)
    table.insert(0, "shape", task["shape"])
    write_table(table, output)
