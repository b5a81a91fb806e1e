"""The rows of a job. A row is a mapping with a value for each axis, and the `parameters` of its shape."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape.forward.noise import seed_from
from eitshape.io.results.rows import CONTINUUM as CONTINUUM
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.axes import DRAW, JOB, USUAL
from eitshape_workflow.members import Row as Row
from eitshape_workflow.members import member_identity

TUNED = "tuned"  # in the plan, for the α of a row that takes the choice of the tuning
BATCH = 50  # rows in memory at a time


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


def noise_seed(row: Row) -> int:
    """Returns the seed of a row's noise. All α, methods and members of a family see the same draw."""
    return seed_from(row["shape"], row["m"], row["protocol"], row["noise"], row["noise_model"], *_seeds(row))


def _seeds(row: Row) -> list[int]:
    """The first draw goes unnamed."""
    return [row["seed"], row["draw"]] if row["draw"] else [row["seed"]]
