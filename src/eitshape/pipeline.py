"""From frames to a solution: observe, choose α, run the method. The API and the command share it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.inverse.alpha import Rule, checked_alpha, choose_alpha
from eitshape.inverse.gaussian import one_thread
from eitshape.inverse.iterative import MAX_STEPS
from eitshape.limits import check_noise
from eitshape.own import name_of
from eitshape.shapes.methods import METHODS, Solution, Task
from eitshape.shapes.problem import Findings, Frames, Problem, Unusable
from eitshape.shapes.verdict import Outcome

SIGNS = {"both": 0, "conductive": 1, "resistive": -1}


@dataclass(frozen=True)
class Settings:
    alpha: Rule = "auto"
    noise: float | None = None
    method: str = "direct"
    sign: str = "both"

    @classmethod
    def checked(cls, alpha: Rule, noise: float | None, method: str, sign: str = "both") -> "Settings":
        if noise is not None:
            check_noise(noise)
        names = choice("method", method, METHODS), choice("sign", sign, SIGNS)
        return cls(checked_alpha(alpha, noise), noise, *names)

    @property
    def described(self) -> dict[str, Any]:
        """As in summary.json."""
        return {"method": self.method, "alpha_rule": self.rule}

    @property
    def rule(self) -> str:
        if callable(self.alpha):
            return name_of(self.alpha)
        return self.alpha if isinstance(self.alpha, str) else "fixed"


class Batch:
    """The frames of one input. Any run of them can be solved by itself."""

    def __init__(
        self,
        problem: Problem,
        data: Array,
        reference: Array | None,
        settings: Settings,
        numbers: Sequence[int] | None = None,
    ) -> None:
        """`numbers` name the frames in messages."""
        if settings.method == "refined" and problem.domain.dimension == 3:
            raise InputError("the method refined works in two dimensions only; use direct or bounded")
        common = self._common = Findings()
        if settings.noise == 0 and settings.alpha in ("paper", "discrepancy"):
            common.warnings.append(
                f"Without noise the rule '{settings.rule}' gives α = 0, so 'auto' chose α."
            )
        if settings.alpha == "discrepancy" and problem.electrodes is not None:
            common.warnings.append("Electrode data are weighted by their own noise, so 'auto' chose α.")
            settings = replace(settings, alpha="auto")
        self.problem, self.settings = problem, settings
        self._series = problem.series(data, reference, common)
        self.count = self._series.count
        self._numbers = range(1, self.count + 1) if numbers is None else numbers

    def solved(self, rows: slice, progress: Callable[[str], None] | None) -> tuple[Solution, Findings]:
        findings = Findings(list(self._common.notes), list(self._common.warnings))
        groups = self._series.observe(rows, findings)
        with one_thread() if self.problem.electrodes is not None else nullcontext():
            solution = _solved(self.problem, groups, self.settings, findings, progress or _silent)
        for row in np.flatnonzero(np.logical_not(solution.usable)).tolist():
            reason = solution.outcome(row).reasons[0]
            findings.warnings.append(f"Frame {self._numbers[rows][row]} is unusable. {reason}")
        return solution, findings

    def refusal(self, reason: str) -> InputError:
        """For an input with no usable frame."""
        cause = reason if reason.startswith("V ") else reason[0].lower() + reason[1:]
        return InputError(("no frame is usable: " if self.count > 1 else "") + cause.removesuffix("."))


def _solved(
    problem: Problem,
    groups: Iterator[Frames | Unusable],
    settings: Settings,
    findings: Findings,
    progress: Callable[[str], None],
) -> Solution:
    parts, places = [], []
    for frames in groups:
        places.append(frames.places)
        if isinstance(frames, Unusable):
            parts.append(_blank(problem, frames))
            continue
        alphas = choose_alpha(settings.alpha, frames.observation, settings.noise, problem.currents)
        automatic = settings.alpha == "auto"
        task = Task(problem, frames, alphas, automatic, SIGNS[settings.sign], findings, progress)
        part = METHODS[settings.method](task)
        # A frame with a solver of its own finds its objects at once, so that the solver can be freed.
        parts.append(part if frames.patches is None else part.settled())
    solution = _joined(parts, np.argsort(np.concatenate(places)))
    if solution.iterations.max() >= MAX_STEPS:
        findings.warnings.append(f"The iteration had not converged after {MAX_STEPS} steps.")
    return solution


def _silent(words: str) -> None:
    pass


def _blank(problem: Problem, frames: Unusable) -> Solution:
    count, outcome = len(frames.places), Outcome(reasons=[frames.reason], usable=False)
    coefficients = np.zeros((count, len(problem.space.mass)))
    usable = np.zeros(count, dtype=bool)
    return Solution(
        coefficients, np.ones(count), np.ones(count), np.zeros(count, int), lambda _: outcome, usable=usable
    )


def _joined(parts: Sequence[Solution], order: Array) -> Solution:
    if len(parts) == 1:
        return parts[0]
    places = [(part, row) for part in parts for row in range(len(part.alphas))]

    def outcome(frame: int) -> Outcome:
        part, row = places[order[frame]]
        return part.outcome(row)

    def column(name: str) -> Array:
        return np.concatenate([getattr(part, name) for part in parts])[order]

    usable = np.concatenate([np.broadcast_to(part.usable, len(part.alphas)) for part in parts])[order]
    return Solution(
        column("coefficients"),
        column("alphas"),
        column("misfits"),
        column("iterations"),
        outcome,
        usable=usable,
    )
