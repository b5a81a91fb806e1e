"""The names of a shape with its parameters, and of its scenes."""

from collections.abc import Mapping
from typing import Any

from eitshape.common.own import label_of
from eitshape.forward.noise import seed_from

Row = Mapping[str, Any]  # a value for each axis, and the `parameters` of its shape


def member_name(row: Row) -> str:
    """Returns the name of a row's shape with its parameters, as in spot(radius=0.05)."""
    return label_of(row["shape"], row.get("parameters", {}))


def member_identity(row: Row) -> list[str]:
    """Lists the parameters of a row's shape. Their order does not count, nor whether 2 is written as 2.0."""
    return [f"${name}={_whole_as_int(value)!r}" for name, value in sorted(row.get("parameters", {}).items())]


def scene_key(row: Row, seeded: bool) -> str:
    """Returns the name of a row's scene within its file. The one scene of a plain shape has no name."""
    member = f"-{seed_from(*member_identity(row)):016x}-" if row.get("parameters") else ""
    return f"{member}{row['seed']}" if seeded else member


def _whole_as_int(value: Any) -> Any:
    if isinstance(value, list):
        return [_whole_as_int(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
