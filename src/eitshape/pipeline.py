"""The one path from frames to a result: observe them, solve for their images, then find the objects."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.inverse.alpha import Rule, checked_alpha
from eitshape.inverse.images import Images, images_of
from eitshape.inverse.iterative import MAX_STEPS
from eitshape.limits import check_noise
from eitshape.messages import Messages
from eitshape.own import label_of, name_of
from eitshape.result import Result
from eitshape.rivals import RIVALS
from eitshape.shapes.outcome import Outcome
from eitshape.solving.problem import Problem, Series
from eitshape.solving.restarts import RESTARTS
from eitshape.solving.settings import DIFFERENCES, METHODS, PARTS, SIGNS, Settings

Method: TypeAlias = str | Callable[..., Any]
NO_SEARCH = "Objects were not searched for, so each verdict is on the data alone."


def reconstruct(
    problem: Problem, series: Series, settings: Settings, numbers: Sequence[int] | None = None
) -> Result:
    """`numbers` name the frames in messages."""
    messages = Messages()
    settings = applicable_settings(settings, problem, messages)
    messages.extend(series.messages)
    parts: list[Images] = []
    checks: list[Outcome] = []
    outcomes: list[Outcome] = []
    search = None
    with problem.threads():
        for data in problem.observe(series, settings):
            if isinstance(data, str):
                parts.append(Images.blank(1, len(problem.space.mass)))
                checks.append(Outcome(reasons=[data], usable=False))
                outcomes.append(checks[-1])
                continue
            messages.notes += data.notes
            checks += data.checks
            images = data.solve(settings)
            if settings.uses(*RESTARTS):
                images, found = RESTARTS[settings.method](problem, data, images, settings, messages)
                outcomes += found
            elif settings.objects and len(images) == len(series.frames):
                # The search costs far more than a stack of images, so it waits until someone looks.
                search = partial(data.find_objects, images, settings)
            elif settings.objects:
                outcomes += data.find_objects(images, settings)
            parts.append(images)
    images = Images.joined(parts)
    messages.warnings += _warnings(images, checks, numbers or range(1, len(checks) + 1))
    origin: dict[str, Any] = {"method": settings.method, "alpha_rule": settings.rule}
    if (settings.part, settings.difference) != ("real", "time"):
        origin |= {"part": settings.part, "difference": settings.difference}
    if not settings.objects:
        outcomes, origin = checks, origin | {"searched": False}
        messages.notes.append(NO_SEARCH)
    return Result(problem, images, search or outcomes, messages, origin, checks)


def outline(problem: Problem, series: Series, coefficients: Array) -> Result:
    """Finds the objects in images from elsewhere, one for each frame, as for a method."""
    if len(coefficients) != len(series.frames):
        raise InputError(f"there are {len(coefficients)} images for {len(series.frames)} frames of data")
    settings = Settings(method="given", function=outline)
    parts: list[Images] = []
    outcomes: list[Outcome] = []
    for data in problem.observe(series, settings):
        count = 1 if isinstance(data, str) else len(data.checks)
        given = coefficients[len(outcomes) : len(outcomes) + count]
        if isinstance(data, str):
            parts.append(replace(Images.blank(1, given.size), values=given))
            outcomes.append(Outcome(reasons=[data], usable=False))
        else:
            parts.append(images_of(given, data.observation, np.zeros(count)))
            outcomes += data.find_objects(parts[-1], settings)
    origin = {"method": "given", "alpha_rule": "none"}
    return Result(problem, Images.joined(parts), outcomes, series.messages, origin)


def checked_settings(
    alpha: Rule,
    noise: float | None,
    method: Method,
    sign: str = "both",
    parameters: Mapping[str, Any] | None = None,
    part: str = "real",
    difference: str = "time",
) -> Settings:
    if noise is not None:
        check_noise(noise)
    name = name_of(method) if callable(method) else choice("method", method, [*METHODS, *RIVALS])
    function = method if callable(method) else RIVALS.get(name)
    if parameters is not None and _checked_parameters(name, function, parameters) and function is not None:
        name, function = label_of(name, parameters), partial(function, **parameters)
    sign = choice("sign", sign, SIGNS)
    part, difference = choice("part", part, PARTS), choice("difference", difference, DIFFERENCES)
    return Settings(
        checked_alpha(alpha, noise), noise, name, SIGNS[sign], part, difference, function=function
    )


def applicable_settings(settings: Settings, problem: Problem, messages: Messages) -> Settings:
    """Refuses a method that cannot work here, and puts `auto` in place of such a rule for α."""
    if settings.uses("refined", "absolute") and problem.domain.dimension == 3:
        raise InputError(f"the method {settings.method} works in two dimensions only; use direct or bounded")
    if settings.uses("refined", "absolute") and (settings.part, settings.difference) != ("real", "time"):
        raise InputError(
            f"the method {settings.method} fits a real conductivity at one frequency; use direct"
        )
    if settings.noise == 0 and settings.alpha in ("paper", "discrepancy"):
        messages.warnings.append(f"Without noise the rule '{settings.rule}' gives α = 0, so 'auto' chose α.")
        settings = replace(settings, alpha="auto")
    return problem.applicable(settings, messages)


def refusal(count: int, reason: str) -> InputError:
    """The error for an input of `count` frames, none of which is usable."""
    cause = reason if reason.startswith("V ") else reason[0].lower() + reason[1:]
    start = "no frame is usable: " if count > 1 else ""
    return InputError(start + cause.removesuffix("."))


def _checked_parameters(
    name: str, function: Callable[..., Any] | None, parameters: Mapping[str, Any]
) -> Mapping[str, Any]:
    if not isinstance(parameters, Mapping):
        raise InputError('parameters must be a dict, such as {"cutoff": 5}')
    taken = [] if function is None else list(inspect.signature(function).parameters.values())
    if any(item.kind is item.VAR_KEYWORD for item in taken):
        return parameters
    names = [item.name for item in taken[2:] if item.name not in ("noise", "alpha")]
    for key in parameters:
        if key not in (item.name for item in taken):
            raise InputError(
                f"the method {name} has no parameter {key!r}; it has {', '.join(names) or 'none'}"
            )
    return parameters


def _warnings(images: Images, checks: Sequence[Outcome], numbers: Sequence[int]) -> list[str]:
    warnings = [reason for check in checks if check.usable for reason in check.reasons]
    if images.iterations.max() >= MAX_STEPS:
        warnings.append(f"The iteration had not converged after {MAX_STEPS} steps.")
    for number, check in zip(numbers, checks):
        if not check.usable:
            warnings.append(f"Frame {number} is unusable. {check.reasons[0]}")
    return warnings
