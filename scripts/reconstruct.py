"""The rows of one job: add noise to the data, and reconstruct. This stage never sees the truth."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np

from eitshape import Reconstructor
from eitshape.arrays import Array
from eitshape.errors import FunctionError
from eitshape.io.results.rows import Reconstructions, is_short, write_reconstructions
from eitshape.shapes.outcome import Outcome
from eitshape_workflow.calls import RELEASED_METHODS, alpha_setting
from eitshape_workflow.columns import FAILED
from eitshape_workflow.intermediates import is_seeded, read_data, read_failures, read_medium, read_mesh
from eitshape_workflow.rows import BATCH, Draw, Job, draws_in, noisy_frame, row_name
from eitshape_workflow.solvers import body_of, problem_of
from eitshape_workflow.user_code import functions_in

Functions = Mapping[Any, Callable[..., Any]]


def reconstruct_rows(task: Mapping[str, Any], mesh: str, forward: str, output: str) -> None:
    job, draws, functions = Job(**task["job"]), draws_in(task), functions_in(task)
    cells, medium = read_mesh(mesh), read_medium(forward)
    try:
        problem = problem_of(job, cells, functions.get(job.penalty), medium)
    except FunctionError as error:  # the user's penalty, which every row needs
        done = Reconstructions(body=body_of(job, cells, medium))
        add_failures(done, job, draws, str(error))
        write_reconstructions(output, done)
        return

    solver, done = Reconstructor(problem), Reconstructions(body=problem)
    seeded, failures = is_seeded(forward), read_failures(forward)
    read_scene = cache(lambda seed: read_data(forward, seed))
    # Rows are solved together, unless one of them can fail by itself.
    for batch in batches(draws, 1 if functions or failures else BATCH):
        if batch[0].seed in failures:
            add_failures(done, job, batch, failures[batch[0].seed])
            continue
        scenes = [read_scene(draw.seed if seeded else None) for draw in batch]
        try:
            add_rows(done, solver, job, batch, scenes, functions, task.get("objects", True))
        except FunctionError as error:
            add_failures(done, job, batch, str(error))
    write_reconstructions(output, done)
    print(f"{len(done.records)} rows")


def batches(draws: Iterable[Draw], size: int) -> Iterator[list[Draw]]:
    """Runs of draws that one call of the solver can take."""
    for _, alike in groupby(draws, key=lambda draw: (draw.noise, draw.alpha)):
        listed = list(alike)
        yield from (listed[start : start + size] for start in range(0, len(listed), size))


def add_rows(
    done: Reconstructions,
    solver: Reconstructor,
    job: Job,
    batch: Sequence[Draw],
    scenes: Sequence[tuple[Array, Array | None]],
    functions: Functions,
    objects: bool = True,
) -> None:
    """`scenes` has the exact data and their reference for each draw."""
    frames = np.array([noisy_frame(job, draw, *scene) for draw, scene in zip(batch, scenes)])
    alpha, noise, reference = batch[0].alpha, batch[0].noise, scenes[0][1]
    method = job.method if job.method in RELEASED_METHODS else functions.get(job.method, job.method)
    start = time.perf_counter()
    result = solver.reconstruct(
        frames, reference, alpha=functions.get(alpha, alpha), noise=noise, method=method, objects=objects
    )
    seconds = (time.perf_counter() - start) / len(batch)

    images = result.images
    done.values.extend(images.values if is_short(vars(job)) else images.coefficients.astype(np.float32))
    # A warning that is a reason to doubt some rows belongs to these alone.
    doubts = {reason for reasons in result.reasons for reason in reasons}
    for row, draw in enumerate(batch):
        warnings = [line for line in result.warnings if line not in doubts or line in result.reasons[row]]
        found = {
            "alpha_rule": alpha if alpha in functions else result.origin["alpha_rule"],
            "alpha": result.alpha[row],
            "misfit": result.misfit[row],
            "seconds": seconds,
            "iterations": int(result.iterations[row]),
            "warnings": " ".join(warnings),
            "verdict": result.verdicts[row],
            "searched": objects,
        }
        done.records.append(blank_record(job, draw) | found)
        done.outcomes.append(result.outcomes[row])


def add_failures(done: Reconstructions, job: Job, draws: Iterable[Draw], message: str) -> None:
    print(message)
    for draw in draws:
        done.values.append(_blank_values(job, done.body))
        done.outcomes.append(Outcome(reasons=[message], usable=False))
        done.records.append(blank_record(job, draw) | {"verdict": FAILED, "failure": message})


def blank_record(job: Job, draw: Draw) -> dict[str, Any]:
    """A row's settings, with nothing found yet."""
    record = {"row": row_name(job, draw), **vars(job), "domain": job.domain, **vars(draw)}
    record["alpha_setting"] = alpha_setting(draw.alpha)
    record["alpha_rule"] = draw.alpha if isinstance(draw.alpha, str) else "fixed"
    record |= dict.fromkeys(("alpha", "misfit", "seconds", "iterations"), np.nan)
    return record | {"warnings": "", "verdict": "", "failure": ""}


def _blank_values(job: Job, body: Any) -> Array:
    return np.zeros(len(body.solver.eigenvalues if is_short(vars(job)) else body.space.mass), np.float32)


if __name__ == "__main__":
    with running(snakemake) as task:
        reconstruct_rows(task, snakemake.input.mesh, snakemake.input.forward, snakemake.output[0])
