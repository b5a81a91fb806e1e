"""The one path from frames to a solution: observe, choose α, run the method."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.inverse.alpha import Rule, checked_alpha, choose_alpha
from eitshape.inverse.iterative import MAX_STEPS
from eitshape.limits import check_noise
from eitshape.own import name_of
from eitshape.rivals import RIVALS
from eitshape.shapes.methods import METHODS, ON_TRANSFORM
from eitshape.shapes.plugged import plugged
from eitshape.shapes.problem import Frames, Problem, Series, Unusable
from eitshape.shapes.settings import SIGNS, Settings
from eitshape.shapes.solution import Messages, Outcome, Solution
from eitshape.threads import one_thread

Method: TypeAlias = str | Callable[..., Any]


def checked_settings(alpha: Rule, noise: float | None, method: Method, sign: str = "both") -> Settings:
    if noise is not None:
        check_noise(noise)
    name = name_of(method) if callable(method) else choice("method", method, [*METHODS, *RIVALS])
    function = method if callable(method) else RIVALS.get(name)
    sign = choice("sign", sign, SIGNS)
    return Settings(checked_alpha(alpha, noise), noise, name, SIGNS[sign], function=function)


def check_method(problem: Problem, settings: Settings) -> None:
    if settings.method == "refined" and problem.domain.dimension == 3:
        raise InputError("the method refined works in two dimensions only; use direct or bounded")
    if settings.function is not None and problem.electrodes is not None:
        raise InputError(
            f"the method {settings.method} is for the matrix V; with electrodes use direct or refined"
        )


def solve(
    series: Series, settings: Settings, rows: slice = slice(None), numbers: Sequence[int] | None = None
) -> Solution:
    """For a run of frames. `numbers` name all frames of the series in messages."""
    problem, messages = series.problem, Messages()
    numbers = (numbers or range(1, series.count + 1))[rows]
    settings = _applicable(settings, problem, messages)
    messages.extend(series.messages)
    parts, places = [], []
    unusable: dict[int, str] = {}
    with nullcontext() if problem.electrodes is None else one_thread():
        for frames in series.observe(rows, messages):
            if isinstance(frames, Unusable):
                unusable |= dict.fromkeys(frames.places.tolist(), frames.reason)
                parts.append(_blank(problem, frames))
            else:
                parts.append(_solved(frames, settings))
            places.append(frames.places)
            messages.extend(parts[-1].messages)
    solution = _joined(parts, np.argsort(np.concatenate(places)))
    if solution.iterations.max() >= MAX_STEPS:
        messages.warnings.append(f"The iteration had not converged after {MAX_STEPS} steps.")
    messages.warnings += [f"Frame {numbers[row]} is unusable. {unusable[row]}" for row in sorted(unusable)]
    return replace(solution, messages=messages)


def described(settings: Settings, problem: Problem) -> dict[str, str]:
    """As in summary.json, with the rule that does choose α."""
    return {"method": settings.method, "alpha_rule": _applicable(settings, problem, Messages()).rule}


def refusal(count: int, reason: str) -> InputError:
    """For an input of `count` frames, none of which is usable."""
    cause = reason if reason.startswith("V ") else reason[0].lower() + reason[1:]
    return InputError(("no frame is usable: " if count > 1 else "") + cause.removesuffix("."))


def _applicable(settings: Settings, problem: Problem, messages: Messages) -> Settings:
    """With `auto` in place of a rule for α that cannot work here."""
    if settings.noise == 0 and settings.alpha in ("paper", "discrepancy"):
        messages.warnings.append(f"Without noise the rule '{settings.rule}' gives α = 0, so 'auto' chose α.")
        return replace(settings, alpha="auto")
    if settings.alpha == "discrepancy" and problem.electrodes is not None:
        messages.warnings.append("Electrode data are weighted by their own noise, so 'auto' chose α.")
        return replace(settings, alpha="auto")
    return settings


def _solved(frames: Frames, settings: Settings) -> Solution:
    if settings.method in ON_TRANSFORM and settings.function is None:
        frames = frames.transformed()
    alphas = choose_alpha(settings.alpha, frames.observation, settings.noise, frames.problem.currents)
    solution = (METHODS[settings.method] if settings.function is None else plugged)(frames, alphas, settings)
    if frames.problem.electrodes is None:
        return solution
    # Each frame has a solver of its own, which can be freed once its objects are found.
    return replace(solution, outcomes=list(solution.outcomes), duals=None)


def _blank(problem: Problem, frames: Unusable) -> Solution:
    count = len(frames.places)
    coefficients = np.zeros((count, len(problem.space.mass)))
    outcomes = [Outcome(reasons=[frames.reason], usable=False)] * count
    return Solution(coefficients, np.ones(count), np.ones(count), np.zeros(count, int), outcomes)


def _joined(parts: Sequence[Solution], order: Array) -> Solution:
    if len(parts) == 1:
        return parts[0]

    def column(name: str) -> Array:
        return np.concatenate([getattr(part, name) for part in parts])[order]

    outcomes = [outcome for part in parts for outcome in part.outcomes]
    return Solution(
        column("coefficients"),
        column("alphas"),
        column("misfits"),
        column("iterations"),
        [outcomes[row] for row in order],
    )
