"""The rows of a job. A row is a mapping with a value for each axis, and the `parameters` of its shape."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from eitshape.forward.noise import seed_from
from eitshape.io.results.rows import CONTINUUM as CONTINUUM
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.axes import DRAW, JOB, USUAL
from eitshape_workflow.members import Row as Row
from eitshape_workflow.members import member_identity

if TYPE_CHECKING:
    from pandas import DataFrame

TUNED = "tuned"  # in the plan, for the α of a row that takes the choice of the tuning
BY_SETUP = "setup"  # the `protocol` of a row whose setup states it
EVEN = "even"  # the `setup` of a row of the grid's `electrodes`
ELECTRODES = "electrodes"  # the `currents` of a row that has a rig
SAME, NO_SETUP, IDEAL = USUAL["true_domain"], USUAL["setup"], USUAL["condition"]
# The `condition` of a scene that brings its own data: from a real rig, or from one with errors of its own.
MEASURED, DRAWN = "measured", "drawn"
RECORDED = MEASURED, DRAWN
IMPLIED = ("currents", "true_domain", "setup")  # axes whose usual value means another in each kind of row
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
            is_usual = row[name] in (USUAL[name], implied_value(row, name))
            identity += [] if is_usual else [f"{name}={row[name]}"]
        elif name != "domain" or row[name] not in UNIT_DOMAINS.values():
            identity.append(row[name])
    return identity


def implied_value(row: Row, axis: str) -> Any:
    """Returns what the usual value of an axis stands for in this row."""
    if axis == "true_domain":
        return row["domain"]
    if axis == "setup":
        return CONTINUUM if row["protocol"] == CONTINUUM else EVEN
    return ELECTRODES if axis == "currents" and row["protocol"] != CONTINUUM else USUAL[axis]


def spelled_out(row: Row, axis: str) -> Any:
    """Returns a row's value on an axis as the tables give it, such as the row's domain for `same`."""
    return implied_value(row, axis) if axis in IMPLIED and row[axis] == USUAL[axis] else row[axis]


def with_implied_values(rows: "DataFrame", axes: Sequence[str] = IMPLIED) -> "DataFrame":
    """Spells out the usual value of these axes in a table of rows, such as `same` as the row's domain."""
    kinds = rows.groupby(["domain", "protocol"], sort=False)
    numbers = kinds.ngroup()
    firsts = kinds.head(1).to_dict("records")
    columns = {}
    for axis in axes:
        implied = numbers.map(dict(enumerate(implied_value(first, axis) for first in firsts)))
        columns[axis] = rows[axis].mask(rows[axis] == USUAL[axis], implied)
    return rows.assign(**columns)


def noise_seed(row: Row) -> int:
    """Returns the seed of a row's noise. All α, methods and members of a family see the same draw."""
    # The scenes of a set are no family, so each has noise of its own.
    own = member_identity(row) if row.get("condition") in RECORDED else []
    settings = (row[name] for name in ("shape", "m", "protocol", "noise", "noise_model"))
    return seed_from(*settings, *_seeds(row), *own)


def _seeds(row: Row) -> list[int]:
    """The first draw goes unnamed."""
    return [row["seed"], row["draw"]] if row["draw"] else [row["seed"]]
