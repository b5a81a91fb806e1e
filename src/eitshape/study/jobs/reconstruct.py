"""The rows of one job of a sweep."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import cache, partial
from typing import Any

import numpy as np

from eitshape import lab
from eitshape.arrays import Array
from eitshape.forward.background import fields_in
from eitshape.geometry.domain import UNIT_BODIES
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.spaces import Space
from eitshape.io.results.rows import Reconstructions, is_short, write_reconstructions
from eitshape.reconstructor import Reconstructor
from eitshape.rivals import RIVALS
from eitshape.shapes.body import Body
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.problem import Problem
from eitshape.study.calls import RELEASED_METHODS
from eitshape.study.intermediates import is_seeded, read_data, read_medium, read_mesh
from eitshape.study.sweep import (
    CONTINUUM,
    Draw,
    Job,
    batches,
    draws_of,
    noisy_frame,
    row_name,
)
from eitshape.study.user_code import own_function


def reconstruct_rows(task: Mapping[str, Any], mesh: str, forward: str, output: str) -> None:
    job, own = Job(**task["job"]), own_functions(task)
    problem = problem_of(job, read_mesh(mesh), own.get(job.penalty), read_medium(forward))
    draws = draws_of(task["draws"])
    data, reference = read_data(forward, draws[0].seed)
    by_seed = cache(lambda seed: read_data(forward, seed)[0])
    done = reconstruct_draws(problem, job, draws, by_seed if is_seeded(forward) else data, reference, own)
    write_reconstructions(output, done)
    warnings = {record["warnings"] for record in done.records} - {""}
    print(f"{len(done.records)} rows", *sorted(warnings), sep="\n")


def own_functions(task: Mapping[str, Any]) -> dict[Any, Callable[..., Any]]:
    """The functions that a task names, by their labels: the user's, and rivals with parameters."""
    own = task.get("own", {"digests": {}})
    functions = {name: own_function(own["file"], name) for name in own["digests"]}
    calls = task.get("calls", {}).items()
    return functions | {label: partial((RIVALS | functions)[name], **given) for label, (name, given) in calls}


def body_of(job: Job, mesh: Mesh, medium: Medium | None = None) -> Body:
    """Enough to read a job's stored rows. Only short values need the solver."""
    if is_short(asdict(job)):
        return problem_of(job, mesh)
    return Body(Space(mesh, job.degree), medium or Medium(UNIT_BODIES[mesh.dimension]))


def problem_of(
    job: Job, mesh: Mesh, own_penalty: Callable[..., Any] | None = None, medium: Medium | None = None
) -> Problem:
    penalty = own_penalty or job.penalty
    if job.protocol == CONTINUUM:
        fields = None if medium is None else fields_in(medium, job.m)
        return MatrixProblem(Space(mesh, job.degree), job.m, penalty, job.length, fields)
    return lab.sweep_problem(job, mesh, penalty)


def reconstruct_draws(
    problem: Problem,
    job: Job,
    draws: Iterable[Draw],
    data: Array | Callable[[int], Array],
    reference: Array | None,
    own: Mapping[Any, Callable[..., Any]] | None = None,
) -> Reconstructions:
    """`data` may be a function of the seed."""
    solver, done, own = Reconstructor(problem), Reconstructions(body=problem), own or {}
    method = job.method if job.method in RELEASED_METHODS else own.get(job.method, job.method)
    columns = asdict(job) | {"domain": job.domain}
    for batch in batches(draws):
        exact = (data(draw.seed) if callable(data) else data for draw in batch)
        frames = np.array([noisy_frame(job, draw, values, reference) for draw, values in zip(batch, exact)])
        alpha, noise = batch[0].alpha, batch[0].noise
        start = time.perf_counter()
        result = solver.reconstruct(
            frames, reference, alpha=own.get(alpha, alpha), noise=noise, method=method
        )
        seconds = (time.perf_counter() - start) / len(batch)
        solution = result.solution
        short = solution.duals if is_short(columns) else None
        done.values.extend(solution.coefficients.astype(np.float32) if short is None else short)
        rule = alpha if isinstance(alpha, str) else "fixed"
        for row, draw in enumerate(batch):
            done.outcomes.append(solution.outcomes[row])
            record = {"row": row_name(job, draw)} | columns | vars(draw) | {"alpha_rule": rule}
            record |= {"alpha": result.alpha[row], "misfit": result.misfit[row], "seconds": seconds}
            record |= {"iterations": int(result.iterations[row]), "warnings": " ".join(result.warnings)}
            done.records.append(record)
    return done
