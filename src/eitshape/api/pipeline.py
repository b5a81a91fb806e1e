"""The one path from frames to a result: observe them, solve for their images, then find the objects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from eitshape.api.methods import MethodLike, method_from
from eitshape.api.result import Result
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.common.limits import check_noise
from eitshape.common.messages import Messages
from eitshape.inverse.alpha import RULES_WITH_NOISE, Rule, checked_alpha
from eitshape.inverse.images import Images, images_of
from eitshape.inverse.iterative import MAX_STEPS
from eitshape.shapes.outcome import Outcome
from eitshape.solving.method import ELECTRODES, MATRIX, Method
from eitshape.solving.problem import Problem, Series
from eitshape.solving.settings import DIFFERENCES, PARTS, SIGNS, Settings

GIVEN = Method("given", shares_weighting=True, is_blurred_by_alpha=False)  # for images from elsewhere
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
            if settings.method.restart is not None:
                images, found = settings.method.restart(problem, data, images, settings, messages)
                outcomes += found
            elif settings.objects and len(images) == len(series.frames):
                # The search costs far more than a stack of images, so it waits until someone looks.
                search = partial(data.find_objects, images, settings)
            elif settings.objects:
                outcomes += data.find_objects(images, settings)
            parts.append(images)
    images = Images.joined(parts)
    if search is not None and settings.search_follows:
        images.coefficients  # noqa: B018  formed once, for the search and for the result's κ
    messages.warnings += _warnings(images, checks, numbers)
    origin: dict[str, Any] = {"method": settings.method.name, "alpha_rule": settings.rule}
    if (settings.part, settings.difference) != ("real", "time"):
        origin |= {"part": settings.part, "difference": settings.difference}
    if problem.medium.currents is not None:
        origin["currents"] = problem.medium.currents_name
    if not settings.objects:
        outcomes, origin = checks, origin | {"searched": False}
        messages.notes.append(NO_SEARCH)
    return Result(problem, images, search or outcomes, messages, origin, checks)


def refused(problem: Problem, settings: Settings, cause: str) -> Result:
    """Returns the result of one frame whose input as a whole cannot be used, for this cause."""
    checks = [Outcome(reasons=[f"{cause[:1].upper()}{cause[1:]}."], usable=False)]
    origin = {"method": settings.method.name, "alpha_rule": settings.rule}
    return Result(problem, Images.blank(1, len(problem.space.mass)), checks, Messages(), origin, checks)


def outline(problem: Problem, series: Series, coefficients: Array) -> Result:
    """Finds the objects in images from elsewhere, one for each frame, as for a method."""
    if len(coefficients) != len(series.frames):
        raise InputError(f"there are {len(coefficients)} images for {len(series.frames)} frames of data")
    settings = Settings(method=GIVEN)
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
    method: MethodLike,
    sign: str = "both",
    parameters: Mapping[str, Any] | None = None,
    part: str = "real",
    difference: str = "time",
) -> Settings:
    if noise is not None:
        check_noise(noise)
    chosen = method_from(method, parameters)
    sign = choice("sign", sign, SIGNS)
    part, difference = choice("part", part, PARTS), choice("difference", difference, DIFFERENCES)
    return Settings(checked_alpha(alpha, noise), noise, chosen, SIGNS[sign], part, difference)


def applicable_settings(settings: Settings, problem: Problem, messages: Messages) -> Settings:
    """Refuses a method that cannot work here, and puts `auto` in place of such a rule for α."""
    method, kind = settings.method, MATRIX if problem.electrodes is None else ELECTRODES
    method.check_applies(kind, problem.medium, problem.medium.currents_name)
    if method.is_real and (settings.part, settings.difference) != ("real", "time"):
        raise InputError(f"the method {method.name} fits a real conductivity at one frequency; use direct")
    if settings.noise == 0 and settings.alpha in RULES_WITH_NOISE:
        messages.warnings.append(f"Without noise the rule '{settings.rule}' gives no α, so 'auto' chose α.")
        settings = replace(settings, alpha="auto")
    return problem.applicable(settings, messages)


def refusal(count: int, reason: str) -> InputError:
    """The error for an input of `count` frames, none of which is usable."""
    cause = reason if reason.startswith("V ") else reason[0].lower() + reason[1:]
    start = "no frame is usable: " if count > 1 else ""
    return InputError(start + cause.removesuffix("."))


def _warnings(images: Images, checks: Sequence[Outcome], numbers: Sequence[int] | None) -> list[str]:
    warnings = [reason for check in checks if check.usable for reason in check.reasons]
    if images.iterations.max() >= MAX_STEPS:
        warnings.append(f"The iteration had not converged after {MAX_STEPS} steps.")
    return warnings + unusable_frame_warnings(checks, numbers)


def unusable_frame_warnings(checks: Sequence[Outcome], numbers: Sequence[int] | None = None) -> list[str]:
    """Returns a warning for each frame that cannot be used. Without `numbers`, frames count from 1."""
    numbered = zip(numbers or range(1, len(checks) + 1), checks)
    return [
        f"Frame {number} is unusable. {check.reasons[0]}" for number, check in numbered if not check.usable
    ]
