"""The rows of one job of a sweep."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from eitshape.analysis.sweep import (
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
from eitshape.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.spaces import Space
from eitshape.io.results.intermediates import read_data, read_mesh
from eitshape.io.results.sweeps import write_reconstructions
from eitshape.reconstructor import Reconstructor
from eitshape.result import solution_of
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.problem import Problem


def reconstruct_rows(task: Mapping[str, Any], mesh: str, forward: str, output: str) -> None:
    job = Job(**task["job"])
    problem = problem_of(job, read_mesh(mesh))
    done = reconstruct_draws(problem, job, draws_of(task["draws"]), *read_data(forward))
    write_reconstructions(output, done)
    warnings = {record["warnings"] for record in done.records} - {""}
    print(f"{len(done.records)} rows", *sorted(warnings), sep="\n")


def problem_of(job: Job, mesh: Mesh) -> Problem:
    if job.protocol == CONTINUUM:
        return MatrixProblem(Space(mesh, job.degree), job.m, job.penalty, job.length)
    from eitshape.rig.problem import TankProblem
    from eitshape.rig.setup import Setup

    return TankProblem(Setup.even(job.m, job.protocol), mesh, job.penalty, job.length)


def reconstruct_draws(
    problem: Problem, job: Job, draws: Iterable[Draw], data: Array, reference: Array | None
) -> Reconstructions:
    solver, done = Reconstructor(problem), Reconstructions()
    for batch in batches(draws):
        frames = np.array([noisy_frame(job, draw, data, reference) for draw in batch])
        alpha, noise = batch[0].alpha, batch[0].noise
        start = time.perf_counter()
        result = solver.reconstruct(frames, reference, alpha=alpha, noise=noise, method=job.method)
        seconds = (time.perf_counter() - start) / len(batch)
        solution = solution_of(result)
        short = solution.duals if is_short(problem, job.method) else None
        done.values.extend(solution.coefficients.astype(np.float32) if short is None else short)
        rule = alpha if isinstance(alpha, str) else "fixed"
        for row, draw in enumerate(batch):
            done.shapes.append(list(solution.shapes(row)))
            record = {"row": row_name(job, draw)} | asdict(job) | asdict(draw) | {"alpha_rule": rule}
            record |= {"alpha": result.alpha[row], "misfit": result.misfit[row], "seconds": seconds}
            record |= {"iterations": int(result.iterations[row]), "warnings": " ".join(result.warnings)}
            done.records.append(record)
    return done
