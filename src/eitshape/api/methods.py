"""The table of our methods."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from inspect import signature
from typing import Any, TypeAlias

from eitshape.common.errors import InputError, choice
from eitshape.common.own import label_of, name_of, refused_names
from eitshape.inverse.iterative import conjugate_gradients, proximal_gradients
from eitshape.rivals.dbar import dbar
from eitshape.rivals.factorization import factorization
from eitshape.rivals.gauss_newton import gauss_newton
from eitshape.rivals.monotonicity import monotonicity
from eitshape.rivals.total_variation import total_variation
from eitshape.solving.method import DIRECT, ELECTRODES, MATRIX, Method
from eitshape.solving.restarts import bounded, refined

MethodLike: TypeAlias = str | Callable[..., Any]
PLANE = (2,)

_TABLE = [
    DIRECT,
    Method("one_step", shares_weighting=True, takes_solid_meshes=True),
    Method("cayley", images_transform=True, sharpens=True),
    Method("bounded", restart=bounded, images_transform=True, sharpens=True, seconds=2.0),
    Method(
        "refined",
        restart=refined,
        images_transform=True,
        sharpens=True,
        dimensions=PLANE,
        is_real=True,
        seconds=10.0,
    ),
    Method("iterative", iteration=conjugate_gradients, seconds=1.0),
    Method("unsquared", iteration=proximal_gradients, seconds=3.0),
    Method("absolute", is_absolute=True, data=(ELECTRODES,), dimensions=PLANE, is_real=True, seconds=10.0),
    Method.of_function("factorization", factorization, data=(MATRIX,)),
    Method.of_function("monotonicity", monotonicity, data=(MATRIX,), dimensions=PLANE),
    Method.of_function("dbar", dbar, data=(MATRIX,), needs_papers_disk=True),
    Method.of_function("gauss_newton", gauss_newton, dimensions=PLANE),
    Method.of_function("total_variation", total_variation, dimensions=PLANE),
]
METHODS = {method.name: method for method in _TABLE}
RIVALS = {method.name: method.function for method in _TABLE if method.function is not None}


def method_from(given: MethodLike, parameters: Mapping[str, Any] | None = None) -> Method:
    """Looks up a name, or makes a method of a function. Parameters that it does not read are refused."""
    if callable(given):
        method = Method.of_function(name_of(given), given)
    else:
        method = METHODS[choice("method", given, METHODS)]
    if parameters is not None:
        _check_parameters(method, parameters)
    if not parameters or method.function is None:
        return method
    function = partial(method.function, **parameters)
    return replace(method, name=label_of(method.name, parameters), function=function)


def _check_parameters(method: Method, parameters: Mapping[str, Any]) -> None:
    if not isinstance(parameters, Mapping):
        raise InputError('parameters must be a dict, such as {"cutoff": 5}')
    if method.function is None:
        refused, known = list(parameters), []
    else:
        refused = refused_names(method.function, parameters)
        after_data_and_solver = list(signature(method.function).parameters)[2:]
        known = [name for name in after_data_and_solver if name not in ("noise", "alpha")]
    if refused:
        raise InputError(
            f"the method {method.name} has no parameter {refused[0]!r}; it has {', '.join(known) or 'none'}"
        )
