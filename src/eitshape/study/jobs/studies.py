"""The studies of the paper's estimates, and the verdicts on its claims."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from eitshape.inverse.spaces import Space
from eitshape.io.results.exports import read_table, write_table
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.study.estimates import (
    alpha_rules,
    discretisation,
    forward_order,
    linearisation,
    projection,
    regularisation,
    spectrum,
    total,
)
from eitshape.study.estimates.checks import checked_claims
from eitshape.study.examples import SEVEN_SHAPES
from eitshape.study.intermediates import read_data, read_mesh, read_truth
from eitshape.study.tables import of_examples

_STUDIES: dict[str, Callable[[], pd.DataFrame]] = {
    "discretisation": discretisation.table,
    "projection": projection.table,
    "regularisation": regularisation.table,
    "spectrum": spectrum.table,
    "total": total.table,
    "linearisation": linearisation.table,
    "forward_order": forward_order.table,
}


def run_study(name: str, outputs: Sequence[str]) -> None:
    write_table(_STUDIES[name](), *outputs)


def compare_alpha_rules(m: int, mesh: str, forwards: Sequence[str], outputs: Sequence[str]) -> None:
    """`forwards` are those of the plan's seven shapes, in their order."""
    problem = MatrixProblem(Space(read_mesh(mesh)), m)
    cases = {shape: (read_truth(path), read_data(path)[0]) for shape, path in zip(SEVEN_SHAPES, forwards)}
    write_table(alpha_rules.table(problem, cases), *outputs)


def check_claims(shown_rows: Sequence[str], tables: Mapping[str, str], outputs: Sequence[str]) -> None:
    """`tables` has the path of each study's table, and of the metrics."""
    read = {name: read_table(path) for name, path in tables.items()}
    checks = checked_claims(read | {"examples": of_examples(read["metrics"], shown_rows)})
    write_table(checks, *outputs)
    print(f"{checks.holds.sum()} of {len(checks)} claims hold")
