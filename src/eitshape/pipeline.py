"""From frames to a solution: observe, choose α, run the method. Only `Reconstructor` calls it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import choice
from eitshape.inverse.alpha import checked_alpha, choose_alpha
from eitshape.inverse.iterative import MAX_STEPS
from eitshape.limits import check_noise
from eitshape.shapes.methods import METHODS, Solution, Task
from eitshape.shapes.problem import Findings, Problem
from eitshape.shapes.shape import Shape

SIGNS = {"both": 0, "conductive": 1, "resistive": -1}


@dataclass(frozen=True)
class Settings:
    alpha: float | str = "auto"
    noise: float | None = None
    method: str = "direct"
    sign: str = "both"

    @classmethod
    def checked(cls, alpha: float | str, noise: float | None, method: str, sign: str = "both") -> "Settings":
        if noise is not None:
            check_noise(noise)
        names = choice("method", method, METHODS), choice("sign", sign, SIGNS)
        return cls(checked_alpha(alpha, noise), noise, *names)

    @property
    def rule(self) -> str:
        return self.alpha if isinstance(self.alpha, str) else "fixed"


def solve(
    problem: Problem,
    data: Array,
    reference: Array | None,
    settings: Settings,
    progress: Callable[[str], None] | None = None,
) -> tuple[Solution, Findings]:
    findings = Findings()
    if settings.noise == 0 and settings.rule in ("paper", "discrepancy"):
        findings.warnings.append(f"Without noise the rule '{settings.rule}' gives α = 0, so 'auto' chose α.")
    if settings.rule == "discrepancy" and problem.electrodes is not None:
        findings.warnings.append("Electrode data are weighted by their own noise, so 'auto' chose α.")
        settings = replace(settings, alpha="auto")
    groups = problem.observe(data, reference, findings)
    automatic = settings.rule == "auto"
    parts = []
    for frames in groups:
        alphas = choose_alpha(settings.alpha, frames.observation, settings.noise, problem.currents)
        task = Task(problem, frames, alphas, automatic, SIGNS[settings.sign], findings, progress or _silent)
        parts.append(METHODS[settings.method](task))
    places = np.concatenate([frames.places for frames in groups])
    solution = _joined(parts, np.argsort(places))
    if solution.iterations.max() >= MAX_STEPS:
        findings.warnings.append(f"The iteration had not converged after {MAX_STEPS} steps.")
    return solution, findings


def _silent(words: str) -> None:
    pass


def _joined(parts: Sequence[Solution], order: Array) -> Solution:
    if len(parts) == 1:
        return parts[0]
    places = [(part, row) for part in parts for row in range(len(part.alphas))]

    def shapes(frame: int) -> list[Shape]:
        part, row = places[order[frame]]
        return part.shapes(row)

    def column(name: str) -> Array:
        return np.concatenate([getattr(part, name) for part in parts])[order]

    return Solution(column("coefficients"), column("alphas"), column("misfits"), column("iterations"), shapes)
