"""The parameters of a phantom: values that are written as $radius, and are filled in from a grid."""

import re
from collections.abc import Mapping
from typing import Any

from eitshape.common.errors import InputError, unknown

_PLACEHOLDER = re.compile(r"\$([^\W\d]\w*)")


def fill_parameters(description: Any, values: Mapping[str, Any]) -> Any:
    """Returns a copy of a description with these values in place. It must take each of them, and no other."""
    names: dict[str, None] = {}

    def fill(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {key: fill(part) for key, part in item.items()}
        if isinstance(item, list):
            return [fill(part) for part in item]
        if isinstance(item, str) and (match := _PLACEHOLDER.fullmatch(item.strip())):
            names[match[1]] = None
            return values.get(match[1])
        return item

    filled = fill(description)
    for name in (name for name in values if name not in names):
        raise unknown("parameter", name, names) if names else no_parameters(name)
    for name in (name for name in names if name not in values):
        raise MissingParameter(
            f"${name} has no value. A grid gives its values, as in shapes: [{{NAME: {{{name}: [0.1, 0.2]}}}}]"
        )
    return filled


def no_parameters(name: str) -> InputError:
    return InputError(f"this shape has no parameters; to give it one, write ${name} in place of a value")


class MissingParameter(InputError):
    """A description is of a family, and not of one phantom."""
