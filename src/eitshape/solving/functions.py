"""Runs a method that is a plain function from the data and a solver to κ: a user's, or a rival."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.own import call_function, complaint
from eitshape.inverse.spaces import Space
from eitshape.solving.settings import Settings

DIVERGED = 1e30  # a sweep stores κ in single precision, which ends soon after


def run_function(settings: Settings, solver: Any, data: Array, noise: float, alpha: float) -> Array:
    """The coefficients of κ for one frame. `noise` is our estimate, for a caller who gave none."""
    function, space = settings.method.function, solver.problem.space
    assert function is not None
    offered = dict(zip(_first_names(function), (data, solver)))
    offered |= {"noise": settings.noise or noise, "alpha": float(alpha)}
    kappa = call_function(function, offered)
    if (cause := fault_of(kappa, space, frames=False)) is not None:
        raise complaint(function, f"must return {cause}")
    return coefficients_of(kappa, space)


def fault_of(kappa: Any, space: Space, frames: bool) -> str | None:
    """What κ must be, if it is not. With `frames` it may be a stack."""
    wanted = f"κ on each cell, an array of shape ({len(space.mesh.cells)},)"
    try:
        values = np.asarray(kappa)
    except ValueError:
        return f"{wanted}, not rows of different lengths"
    if values.dtype.kind not in "biuf":
        kind = type(kappa).__name__ if values.dtype == object else values.dtype
        return f"{wanted} of real numbers, not {kind}"
    sized = values.size and values.shape[-1:] in ((len(space.mesh.cells),), (len(space.mass),))
    if not sized or values.ndim > 1 + frames:
        return f"{wanted}, not {values.shape}"
    if not np.isfinite(values).all():
        return f"finite numbers, but {np.sum(~np.isfinite(values))} of its values are NaN or infinite"
    if np.abs(values).max() > DIVERGED:
        return f"a κ of the order of 1, but it reaches {np.abs(values).max():.1e}"
    return None


def coefficients_of(kappa: Any, space: Space) -> Array:
    values = np.array(kappa, dtype=float)
    return values if values.shape[-1] == len(space.mass) else space.from_cell_values(values)


def _first_names(function: Callable[..., Any]) -> list[str]:
    """The data and the solver come first, and may have any name."""
    parameters = inspect.signature(function).parameters.values()
    needed = [
        item.name
        for item in parameters
        if item.kind is item.POSITIONAL_OR_KEYWORD and item.default is item.empty
    ]
    other = (name for name in needed if name not in ("data", "solver", "noise", "alpha"))
    return [name if name in needed else next(other, name) for name in ("data", "solver")]
