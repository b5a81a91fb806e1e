"""The rows of one job: add noise to the data, and reconstruct. This stage never sees the truth."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np

from eitshape import Reconstructor
from eitshape.api.methods import RIVALS
from eitshape.common.arrays import Array
from eitshape.common.errors import FunctionError
from eitshape.io.results.rows import Reconstructions, is_short, write_reconstructions
from eitshape.shapes.outcome import Outcome
from eitshape_workflow.calls import RELEASED_METHODS, alpha_setting, ignores_alpha
from eitshape_workflow.columns import FAILED
from eitshape_workflow.intermediates import is_seeded, read_data, read_failures, read_medium, read_mesh
from eitshape_workflow.rows import BATCH, Draw, Job, draws_in, noise_seed, noisy_frame, row_name
from eitshape_workflow.solvers import body_of, problem_of
from eitshape_workflow.staleness.watching import note_failure
from eitshape_workflow.tuning import apply_choice, read_choices
from eitshape_workflow.user_code import functions_in

Functions = Mapping[Any, Callable[..., Any]]


def reconstruct_rows(
    task: Mapping[str, Any], mesh: str, forward: str, output: str, tuning: str | None = None
) -> None:
    """With the table `tuning`, each row takes the α and the parameters that were chosen there."""
    job, draws, functions = Job(**task["job"]), draws_in(task), functions_in(task)
    cells, medium, start = read_mesh(mesh), read_medium(forward), time.perf_counter()
    seeded = is_seeded(forward)
    try:
        problem = problem_of(job, cells, functions.get(job.penalty), medium)
    except FunctionError as error:  # the user's penalty, which every row needs
        done = Reconstructions(body=body_of(job, cells, medium))
        add_failures(done, job, draws, str(error))
        finish(done, task, seeded, 0.0, output)
        return
    solver, done = Reconstructor(problem), Reconstructions(body=problem)
    setup_seconds = time.perf_counter() - start
    failures, choices = read_failures(forward), None if tuning is None else read_choices(tuning)
    read_scene = cache(lambda seed: read_data(forward, seed))
    options = {key: task[key] for key in ("objects", "part") if key in task}
    earlier: dict[tuple[Job, Draw], int] = {}
    # Rows are solved together, unless one of them can fail by itself.
    for planned in batches(draws, 1 if functions or failures or job.method in RIVALS else BATCH):
        actual, batch = (job, planned) if choices is None else apply_choice(choices, job, planned)
        if batch[0].seed in failures:
            add_failures(done, actual, batch, failures[batch[0].seed])
            continue
        scenes = [read_scene(draw.seed if seeded else None) for draw in batch]
        # A method is not run again for an α that it ignores.
        key = actual, replace(batch[0], alpha="")
        try:
            add_rows(done, solver, actual, batch, scenes, functions, options, earlier.get(key))
        except FunctionError as error:
            add_failures(done, actual, batch, str(error))
            continue
        if actual.method not in RELEASED_METHODS and ignores_alpha((RIVALS | functions).get(actual.method)):
            earlier.setdefault(key, len(done.records) - 1)
    finish(done, task, seeded, setup_seconds, output)


def batches(draws: Iterable[Draw], size: int) -> Iterator[list[Draw]]:
    """Runs of draws that one call of the solver can take."""
    for _, alike in groupby(draws, key=lambda draw: (draw.noise, draw.noise_model, draw.alpha)):
        listed = list(alike)
        yield from (listed[start : start + size] for start in range(0, len(listed), size))


def add_rows(
    done: Reconstructions,
    solver: Reconstructor,
    job: Job,
    batch: Sequence[Draw],
    scenes: Sequence[tuple[Array, Array | None]],
    functions: Functions,
    options: Mapping[str, Any] | None = None,
    same_as: int | None = None,
) -> None:
    """`scenes` has each draw's exact data and reference. A row may be the `same_as` an earlier one."""
    frames = np.array([noisy_frame(job, draw, *scene, functions) for draw, scene in zip(batch, scenes)])
    alpha, noise, reference = batch[0].alpha, batch[0].noise, scenes[0][1]
    method = job.method if job.method in RELEASED_METHODS else functions.get(job.method, job.method)
    options = {"objects": True, "part": "real", **(options or {})}
    if same_as is not None:
        method, options["objects"] = "one_step", False  # for the α alone
    start = time.perf_counter()
    result = solver.reconstruct(
        frames, reference, alpha=functions.get(alpha, alpha), noise=noise, method=method, **options
    )
    seconds = (time.perf_counter() - start) / len(batch)

    images = result.images
    values = images.values if is_short(vars(job)) else images.coefficients.astype(np.float32)
    # A warning that is a reason to doubt some rows belongs to these alone.
    doubts = {reason for reasons in result.reasons for reason in reasons}
    for row, draw in enumerate(batch):
        warnings = [line for line in result.warnings if line not in doubts or line in result.reasons[row]]
        found = {
            "misfit": result.misfit[row],
            "seconds": seconds,
            "iterations": int(result.iterations[row]),
            "warnings": " ".join(warnings),
            "verdict": result.verdicts[row],
            "searched": options["objects"],
            "part": options["part"],
        }
        if same_as is not None:
            found = {key: done.records[same_as][key] for key in found} | {"seconds": np.nan}
        found["alpha_rule"] = alpha if alpha in functions else result.origin["alpha_rule"]
        record = blank_record(job, draw) | found | {"alpha": result.alpha[row]}
        done.records.append(record)
        done.values.append(values[row] if same_as is None else done.values[same_as])
        done.outcomes.append(result.outcomes[row] if same_as is None else done.outcomes[same_as])
        done.frames.setdefault(record["noise_seed"], frames[row])


def add_failures(done: Reconstructions, job: Job, draws: Iterable[Draw], message: str) -> None:
    print(message)
    note_failure()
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
    return record | {"warnings": "", "verdict": "", "failure": "", "noise_seed": str(noise_seed(job, draw))}


def finish(
    done: Reconstructions, task: Mapping[str, Any], seeded: bool, setup_seconds: float, output: str
) -> None:
    """What the first call of a method takes beyond the others is set-up too, as for `solver.cache`."""
    job = Job(**task["job"])
    for record, draw in zip(done.records, draws_in(task)):
        record["row"] = row_name(job, draw)  # as planned, whatever was chosen
        record["split"] = task.get("stage", "test")
        record["scene"] = f"{job.shape}/{draw.seed}" if seeded else job.shape
    for method in {record["method"] for record in done.records}:
        records = [record for record in done.records if record["method"] == method]
        times = [record["seconds"] for record in records if np.isfinite(record["seconds"])]
        further = [seconds for seconds in times if seconds != times[0]]  # the rows of a batch share one time
        excess = max(times[0] - float(np.median(further)), 0.0) if further else 0.0
        for record in records:
            record["setup_seconds"] = setup_seconds + excess * (len(times) - len(further))
            if times and record["seconds"] == times[0]:
                record["seconds"] -= excess
    write_reconstructions(output, done)
    print(f"{len(done.records)} rows")


def _blank_values(job: Job, body: Any) -> Array:
    return np.zeros(len(body.solver.eigenvalues if is_short(vars(job)) else body.space.mass), np.float32)


if __name__ == "__main__":
    with running(snakemake) as task:
        files = snakemake.input
        reconstruct_rows(task, files.mesh, files.forward, snakemake.output[0], files.get("tuning"))
