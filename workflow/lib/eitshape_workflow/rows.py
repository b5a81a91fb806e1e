"""The rows of a job. A row is a mapping with a value for each axis, and the `parameters` of its shape."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape.common.own import label_of
from eitshape.forward.noise import seed_from
from eitshape.io.results.rows import CONTINUUM as CONTINUUM
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.axes import DRAW, JOB, USUAL

TUNED = "tuned"  # in the plan, for the α of a row that takes the choice of the tuning
BATCH = 50  # rows in memory at a time
Row = Mapping[str, Any]


def rows_in(task: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Lists a job's rows. Its task holds what they share once, and each member of a family once."""
    rows = []
    for values in task["rows"]["data"]:
        row = task["job"] | dict(zip(task["rows"]["columns"], values))
        row["parameters"] = task["members"][row.pop("member")]
        rows.append(row)
    return rows


def seeds_of(seeds: int | Sequence[int]) -> Sequence[int]:
    """From how many, or which."""
    return range(seeds) if isinstance(seeds, int) else seeds


def row_name(row: Row) -> str:
    """Returns a name that depends on the row's settings alone, and is the same in every release."""
    identity = [*identity_of(row, JOB), *identity_of(row, DRAW), *_seeds(row), *member_identity(row)]
    return f"r{seed_from(*identity):016x}"


def identity_of(row: Row, axes: Sequence[str]) -> list[Any]:
    """Lists the values that name a row. The unit disk and ball, and all usual values, go unnamed."""
    identity = []
    for name in axes:
        if name in USUAL:
            identity += [f"{name}={row[name]}"] if row[name] != USUAL[name] else []
        elif name != "domain" or row[name] not in UNIT_DOMAINS.values():
            identity.append(row[name])
    return identity


def member_identity(row: Row) -> list[str]:
    """Lists the parameters of a row's shape, in whatever order and as 2 or 2.0 they were written."""
    return [f"${name}={_whole_as_int(value)!r}" for name, value in sorted(row.get("parameters", {}).items())]


def _whole_as_int(value: Any) -> Any:
    if isinstance(value, list):
        return [_whole_as_int(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def member_name(row: Row) -> str:
    """Returns the name of a row's shape with its parameters, as in spot(radius=0.05)."""
    return label_of(row["shape"], row.get("parameters", {}))


def noise_seed(row: Row) -> int:
    """Returns the seed of a row's noise. All α, methods and members of a family see the same draw."""
    return seed_from(row["shape"], row["m"], row["protocol"], row["noise"], row["noise_model"], *_seeds(row))


def _seeds(row: Row) -> list[int]:
    """The first draw goes unnamed."""
    return [row["seed"], row["draw"]] if row["draw"] else [row["seed"]]
