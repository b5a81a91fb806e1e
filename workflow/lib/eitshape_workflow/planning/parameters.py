"""Checks that the parameters of a grid's shapes can stand as columns of its tables."""

from collections.abc import Mapping
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.shapes.scores import READY_METRICS
from eitshape_workflow.calls import named_lists
from eitshape_workflow.columns import FIRST_COLUMNS, LAST_COLUMNS, OF_THE_DATA, SCORES

_OF_SUMMARY = ("seeds", "alpha_median")


def check_parameters(grid: Mapping[str, Any]) -> None:
    metrics = [*READY_METRICS, *grid.get("metrics", [])]
    statistics = [f"{name}_{kind}" for name in [*SCORES, *OF_THE_DATA, *metrics] for kind in ("mean", "std")]
    taken = {*FIRST_COLUMNS, *LAST_COLUMNS, *_OF_SUMMARY, "seconds", "setup_seconds", *metrics, *statistics}
    for shape, lists in named_lists(grid["shapes"]):
        with located("shapes"), located(shape):
            for name, values in lists.items():
                if not name.isidentifier():
                    raise InputError(
                        f"{name!r} is no name for a parameter; use letters, digits and _, without $"
                    )
                if name in taken:
                    raise InputError(f"{name} is already a column of the tables; rename the parameter")
                for value in values:
                    _check_value(name, value)


def _check_value(name: str, value: Any) -> None:
    if value is None or value == "":
        raise InputError(f"{name}: a value is blank; give one, or remove the key")
    if isinstance(value, str) and (value[0] in "=+-@" or not value.isprintable()):
        raise InputError(f"{name}: a text is one line, and does not begin with = + - @ as a formula does")
