"""Calls a user's function with those of the offered arguments that it names, and reports its errors."""

import inspect
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.errors import FunctionError, InputError


def name_of(function: Callable[..., Any]) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        return label_of(name_of(function.func), function.keywords)
    return getattr(function, "__name__", type(function).__name__)


def label_of(name: str, parameters: Mapping[str, Any]) -> str:
    """As in tsvd(rank=20)."""
    listed = ", ".join(f"{key}={value}" for key, value in parameters.items())
    return f"{name}({listed})" if parameters else name


def refused_names(function: Callable[..., Any], names: Iterable[str]) -> list[str]:
    """Lists those of these names that a function does not take as arguments."""
    parameters = inspect.signature(function).parameters
    if any(item.kind is item.VAR_KEYWORD for item in parameters.values()):
        return []
    return [name for name in names if name not in parameters]


def call_function(function: Callable[..., Any], offered: Mapping[str, Any]) -> Any:
    """Arrays are passed as copies, so that the function cannot change ours."""
    parameters = inspect.signature(function).parameters.values()
    everything = any(item.kind is item.VAR_KEYWORD for item in parameters)
    for item in parameters:
        if item.name not in offered and item.default is item.empty and item.kind is not item.VAR_KEYWORD:
            may = f"it may take any of {', '.join(offered)}" if offered else "it takes none"
            raise complaint(function, f"has the argument {item.name!r}, but {may}")
    names = offered if everything else [item.name for item in parameters if item.name in offered]
    given = getattr(function, "keywords", {})  # the parameters that a config sets
    with reported(function):
        return function(**{name: copy(offered[name]) for name in names if name not in given})


@contextmanager
def reported(function: Callable[..., Any]) -> Iterator[None]:
    """An error inside gets the function's file and line. Our own functions word their refusals themselves."""
    try:
        yield
    except (Exception, SystemExit) as error:
        is_ours = Path(_code_of(function).co_filename).is_relative_to(Path(__file__).parents[1])
        if is_ours and isinstance(error, InputError):
            raise
        raise failure(error, _code_of(function).co_filename) from error


def number_from(function: Callable[..., Any], offered: Mapping[str, Any]) -> float:
    value = call_function(function, offered)
    if not isinstance(value, Real | np.bool_) and not (isinstance(value, np.ndarray) and value.ndim == 0):
        raise complaint(function, f"must return one number, not a {type(value).__name__}")
    return float(value)


def complaint(function: Callable[..., Any], words: str) -> InputError:
    code = _code_of(function)
    return FunctionError(
        f"{Path(code.co_filename).name}, line {code.co_firstlineno}: {name_of(function)} {words}"
    )


def failure(error: BaseException, file: str) -> InputError:
    """With the last line of the user's file that was running."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    line, words = (
        (error.lineno, error.msg)
        if isinstance(error, SyntaxError) and not lines
        else (lines[-1] if lines else 1, error)
    )
    return FunctionError(f"{Path(file).name}, line {line}: {type(error).__name__}: {words}")


def _code_of(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    plain = inspect.unwrap(function)
    return getattr(plain, "__code__", None) or getattr(plain.__call__, "__code__", call_function.__code__)
