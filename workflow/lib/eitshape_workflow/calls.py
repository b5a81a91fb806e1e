"""Entries of a grid that name a function or a shape with parameters, as {tsvd: {rank: [20, 40]}} does."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import product
from math import prod
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.common.own import label_of
from eitshape.io.values import as_list, number, whole

Call = tuple[Any, dict[str, Any]]  # a name, or a number for α, and the parameters
_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}


def each_call(entries: Iterable[Any]) -> Iterator[Call]:
    """Gives each combination of the parameters of each entry."""
    for name, lists in named_lists(entries):
        for values in product(*lists.values()):
            yield name, dict(zip(lists, values))


def calls_of(entries: Iterable[Any]) -> dict[Any, Call]:
    """Returns the calls by their labels in the tables."""
    return {label_of(name, given) if given else name: (name, given) for name, given in each_call(entries)}


def count_calls(entries: Iterable[Any]) -> int:
    """Counts the calls, without listing them."""
    return sum(prod(map(len, lists.values())) for _, lists in named_lists(entries))


def parameter_names(entries: Iterable[Any]) -> list[str]:
    return list(dict.fromkeys(name for _, lists in named_lists(entries) for name in lists))


def named_lists(entries: Iterable[Any]) -> Iterator[tuple[Any, Mapping[str, list[Any]]]]:
    """Gives each name of the entries, with the values of each of its parameters."""
    for entry in entries:
        yield from entry.items() if isinstance(entry, Mapping) else [(entry, {})]


def alpha_setting(alpha: float | str) -> str:
    """An entry of the grid's `alpha`, as the tables give it."""
    return alpha if isinstance(alpha, str) else f"{alpha:.12g}"


def parameter_lists(given: object, rival: Callable[..., Any] | None = None) -> dict[str, list[Any]]:
    """Reads the parameters of a call. Text that spells a number or a truth value becomes one.

    Where a `rival` takes a count, 1e3 becomes 1000.
    """
    if not isinstance(given, Mapping | None):
        raise InputError("parameters are written as in {tsvd: {rank: [20, 40]}}")
    lists = {str(key): [_typed(item) for item in as_list(values)] for key, values in (given or {}).items()}
    if not all(lists.values()):
        raise InputError("a list of parameters is empty; give a value or remove the key")
    for key, parameter in inspect.signature(rival).parameters.items() if rival else ():
        if key in lists and parameter.annotation is int:
            with located(key):
                lists[key] = [whole(value) for value in lists[key]]
    return lists


def shape_parameter_lists(given: object) -> dict[str, list[Any]]:
    """Reads the parameters of a shape. Here yes, no, on and off are truth values too, as in other keys."""
    return {
        name: [
            _SWITCHES.get(value.casefold(), value) if isinstance(value, str) else value for value in values
        ]
        for name, values in parameter_lists(given).items()
    }


def _typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[+-]?\d{1,18}", value):
        return int(value)
    with suppress(InputError):
        return number(value)
    return {"true": True, "false": False}.get(value.casefold(), value)


def family_of(label: str) -> str:
    """The name of a method without its parameters."""
    return label.partition("(")[0]


def ignores_alpha(function: Callable[..., Any] | None) -> bool:
    """Whether this method is a function that is not handed the grid's α."""
    if function is None:
        return False
    parameters = inspect.signature(function).parameters
    takes_all = any(item.kind is item.VAR_KEYWORD for item in parameters.values())
    return "alpha" in getattr(function, "keywords", {}) or not ("alpha" in parameters or takes_all)


def display_name(label: str, names: Mapping[str, Any]) -> str:
    """What the config's `names` call this label, or else its method, whose parameters are then kept."""
    family = family_of(label)
    return str(names.get(label, f"{names.get(family, family)}{label.removeprefix(family)}"))
