"""A grid's rows, in jobs: the rows of one job share the phantom's data and one solver."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from itertools import groupby, product
from typing import Any, TypeGuard

import numpy as np

from eitshape.analysis.metrics import Truth
from eitshape.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.forward.setup import Setup
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.disk import DiskProblem
from eitshape.inverse.pipeline import Settings, solve
from eitshape.inverse.problem import Problem
from eitshape.inverse.shapes import Shape
from eitshape.inverse.spaces import Space
from eitshape.inverse.tank.problem import TankProblem

CONTINUUM = "continuum"
BATCH = 50  # rows in memory at a time


@dataclass(frozen=True)
class Job:
    shape: str
    m: int  # currents, or electrodes
    protocol: str  # "continuum" for the paper's V
    data: str
    h: float
    degree: int
    penalty: str
    length: float
    method: str


@dataclass(frozen=True)
class Draw:
    """What varies within a job."""

    noise: float
    noise_model: str
    alpha: float | str
    seed: int


def draws_of(grids: Iterable[Mapping[str, Any]]) -> list[Draw]:
    """All combinations in each of several small grids, once each."""
    axes = ((grid["noise"], grid["noise_model"], grid["alpha"], range(grid["seeds"])) for grid in grids)
    return list(dict.fromkeys(Draw(*values) for lists in axes for values in product(*lists)))


def problem_of(job: Job, mesh: Mesh) -> Problem:
    if job.protocol == CONTINUUM:
        return DiskProblem(Space(mesh, job.degree), job.m, job.penalty, job.length)
    return TankProblem(Setup.even(job.m, job.protocol), mesh, job.penalty, job.length)


def row_name(job: Job, draw: Draw) -> str:
    return f"r{seed_from(*vars(job).values(), *vars(draw).values()):016x}"


@dataclass
class Reconstructions:
    """An entry for each draw. `values` are the short duals of a direct solve on the disk, or coefficients."""

    values: list[Array] = field(default_factory=list)
    shapes: list[list[Shape]] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)

    def coefficients(self, problem: Problem, rows: slice) -> Array:
        values = np.array(self.values[rows], dtype=float)
        return problem.solver.expand(values) if _is_short(problem, self.records[0]["method"]) else values


def _is_short(problem: Problem, method: str) -> TypeGuard[DiskProblem]:
    return isinstance(problem, DiskProblem) and method == "direct"


def reconstruct_draws(
    problem: Problem, job: Job, draws: Iterable[Draw], data: Array, reference: Array | None
) -> Reconstructions:
    """A row's noise depends on its shape, rig, noise and seed alone, so all α and methods see the same."""
    done, empty = Reconstructions(), 0 if reference is None else reference
    for batch in _batches(draws):
        seeds = (seed_from(job.shape, job.m, job.protocol, d.noise, d.noise_model, d.seed) for d in batch)
        frames = [
            add_noise(data - empty, d.noise, seed, d.noise_model) + empty for d, seed in zip(batch, seeds)
        ]
        settings, start = Settings(batch[0].alpha, batch[0].noise, job.method), time.perf_counter()
        solution, findings = solve(problem, np.array(frames), reference, settings)
        seconds = (time.perf_counter() - start) / len(batch)
        short = solution.duals if _is_short(problem, job.method) else None
        done.values.extend(solution.coefficients.astype(np.float32) if short is None else short)
        for row, draw in enumerate(batch):
            done.shapes.append(solution.shapes(row))
            record = {"row": row_name(job, draw)} | asdict(job) | asdict(draw) | {"alpha_rule": settings.rule}
            record |= {"alpha": solution.alphas[row], "misfit": solution.misfits[row], "seconds": seconds}
            record |= {"iterations": int(solution.iterations[row]), "warnings": " ".join(findings.warnings)}
            done.records.append(record)
    return done


def scored(done: Reconstructions, problem: Problem, truth: Truth) -> Iterator[dict[str, Any]]:
    for start in range(0, len(done.records), BATCH):
        rows = slice(start, start + BATCH)
        errors = truth.l2_error(done.coefficients(problem, rows))
        for record, error, shapes in zip(done.records[rows], errors, done.shapes[rows]):
            yield record | {"l2_error": error} | truth.shape_errors(shapes)


def _batches(draws: Iterable[Draw]) -> Iterator[list[Draw]]:
    for _, alike in groupby(draws, key=lambda draw: (draw.noise, draw.alpha)):
        listed = list(alike)
        yield from (listed[start : start + BATCH] for start in range(0, len(listed), BATCH))
