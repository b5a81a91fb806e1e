"""A grid's rows, in jobs: the rows of one job share the phantom's data and one solver."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby, product
from typing import Any, TypeGuard

import numpy as np

from eitshape.analysis.metrics import Truth
from eitshape.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.problem import Problem
from eitshape.shapes.shape import Shape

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
        return problem.solver.expand(values) if is_short(problem, self.records[0]["method"]) else values


def is_short(problem: Problem, method: str) -> TypeGuard[MatrixProblem]:
    return isinstance(problem, MatrixProblem) and method == "direct"


def noisy_frame(job: Job, draw: Draw, data: Array, reference: Array | None) -> Array:
    """A row's noise depends on its shape, rig, noise and seed alone, so all α and methods see the same."""
    empty = 0 if reference is None else reference
    seed = seed_from(job.shape, job.m, job.protocol, draw.noise, draw.noise_model, draw.seed)
    return add_noise(data - empty, draw.noise, seed, draw.noise_model) + empty


def scored(done: Reconstructions, problem: Problem, truth: Truth) -> Iterator[dict[str, Any]]:
    for start in range(0, len(done.records), BATCH):
        rows = slice(start, start + BATCH)
        errors = truth.l2_error(done.coefficients(problem, rows))
        for record, error, shapes in zip(done.records[rows], errors, done.shapes[rows]):
            yield record | {"l2_error": error} | truth.shape_errors(shapes)


def batches(draws: Iterable[Draw]) -> Iterator[list[Draw]]:
    """Runs of draws that one call of the solver can take."""
    for _, alike in groupby(draws, key=lambda draw: (draw.noise, draw.alpha)):
        listed = list(alike)
        yield from (listed[start : start + BATCH] for start in range(0, len(listed), BATCH))
