"""The rows of one job of a sweep."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from eitshape import lab
from eitshape.arrays import Array
from eitshape.geometry.domain import UNIT_BODIES
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.spaces import Space
from eitshape.reconstructor import Reconstructor
from eitshape.shapes.body import Body
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.problem import Problem
from eitshape.study.intermediates import read_data, read_mesh
from eitshape.study.stored_rows import write_reconstructions
from eitshape.study.sweep import (
    CONTINUUM,
    Draw,
    Job,
    Reconstructions,
    batches,
    draws_of,
    is_short,
    noisy_frame,
    row_name,
)
from eitshape.study.user_code import own_function


def reconstruct_rows(task: Mapping[str, Any], mesh: str, forward: str, output: str) -> None:
    job, own = Job(**task["job"]), own_functions(task)
    problem = problem_of(job, read_mesh(mesh), own.get(job.penalty))
    done = reconstruct_draws(problem, job, draws_of(task["draws"]), *read_data(forward), own)
    write_reconstructions(output, done)
    warnings = {record["warnings"] for record in done.records} - {""}
    print(f"{len(done.records)} rows", *sorted(warnings), sep="\n")


def own_functions(task: Mapping[str, Any]) -> dict[Any, Callable[..., Any]]:
    """The user's functions that a task names."""
    return (
        {name: own_function(task["own"]["file"], name) for name in task["own"]["digests"]}
        if "own" in task
        else {}
    )


def body_of(job: Job, mesh: Mesh) -> Body:
    """Enough to read a job's stored rows. Only short values need the solver."""
    if is_short(asdict(job)):
        return problem_of(job, mesh)
    return Body(Space(mesh, job.degree), UNIT_BODIES[mesh.dimension])


def problem_of(job: Job, mesh: Mesh, own_penalty: Callable[..., Any] | None = None) -> Problem:
    penalty = own_penalty or job.penalty
    if job.protocol == CONTINUUM:
        return MatrixProblem(Space(mesh, job.degree), job.m, penalty, job.length)
    return lab.sweep_problem(job, mesh, penalty)


def reconstruct_draws(
    problem: Problem,
    job: Job,
    draws: Iterable[Draw],
    data: Array,
    reference: Array | None,
    own: Mapping[Any, Callable[..., Any]] | None = None,
) -> Reconstructions:
    solver, done = Reconstructor(problem), Reconstructions()
    for batch in batches(draws):
        frames = np.array([noisy_frame(job, draw, data, reference) for draw in batch])
        alpha, noise = batch[0].alpha, batch[0].noise
        start = time.perf_counter()
        result = solver.reconstruct(
            frames, reference, alpha=(own or {}).get(alpha, alpha), noise=noise, method=job.method
        )
        seconds = (time.perf_counter() - start) / len(batch)
        solution = result.solution
        short = solution.duals if is_short(asdict(job)) else None
        done.values.extend(solution.coefficients.astype(np.float32) if short is None else short)
        rule = alpha if isinstance(alpha, str) else "fixed"
        for row, draw in enumerate(batch):
            done.shapes.append(list(solution.outcomes[row].shapes))
            record = {"row": row_name(job, draw)} | asdict(job) | asdict(draw) | {"alpha_rule": rule}
            record |= {"alpha": result.alpha[row], "misfit": result.misfit[row], "seconds": seconds}
            record |= {"iterations": int(result.iterations[row]), "warnings": " ".join(result.warnings)}
            done.records.append(record)
    return done
