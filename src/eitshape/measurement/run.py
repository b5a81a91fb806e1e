"""Reads the files of a request, reconstructs them a few frames at a time, and publishes the folders."""

import sys
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from eitshape.errors import located
from eitshape.io.atomic import staging
from eitshape.io.devices.formats import preset_for
from eitshape.io.numbers.datafiles import Source
from eitshape.io.results.folder import publish
from eitshape.io.results.report import Report
from eitshape.measurement.matrices import matrix_inputs
from eitshape.measurement.request import Input, Request
from eitshape.measurement.selection import picked
from eitshape.measurement.workers import in_order, usable_cores
from eitshape.pipeline import Batch, Settings
from eitshape.progress import announced
from eitshape.reconstructor import problem_behind
from eitshape.recorder import Recorder
from eitshape.result import Result, frame_summaries, solution_of

CHUNK = 16  # frames at a time
MANY_CHUNKS = 8  # from so many on, more cores pay
TERMINAL_PACE, LOG_PACE = 0.1, 1.0  # seconds between updates of the progress bar


def reconstruct_files(request: Request) -> bool:
    """Returns whether every frame is reliable."""
    reliable = True
    settings = Settings.checked(request.alpha, request.noise, request.method, request.sign)
    sources = request.sources_by_stem()
    if not request.setup and (preset := preset_for(next(iter(sources.values())))):
        print(f"The setup is the preset {preset}: a round body, with electrode 1 at the top, clockwise.")
        request = replace(request, setup=preset)
    # Nothing is published until every file has succeeded.
    with staging(request.output) as draft:
        with announced("reading the files, and setting up"):
            inputs = _inputs(list(sources.values()), request)
        for stem, item in zip(sources, inputs):
            with located(request.place_of(item.source)):
                reliable &= _process(item, settings, request, draft / stem)
        for stem in sources:
            publish(draft / stem, request.output / stem)
            print(f"Wrote {request.output / stem}")
    return reliable


def _inputs(sources: list[Source], request: Request) -> list[Input]:
    if not request.setup:
        return matrix_inputs(sources, request)
    from eitshape.measurement.voltages import voltage_inputs  # V loads nothing of the rig

    return voltage_inputs(sources, request)


def _process(item: Input, settings: Settings, request: Request, folder: Path) -> bool:
    problem, rows = problem_behind(item.solver), picked(request.frames, len(item.frames), "--frames")
    numbers = (rows + 1).tolist()
    frames = item.frames if len(rows) == len(item.frames) else item.frames[rows]
    with announced("calibrating"):
        batch = Batch(problem, frames, item.reference, settings, numbers)
    report = Report(str(item.source), item.findings)
    with closing(Recorder(folder, folder.name, problem, numbers, request.vtu_series)) as recorder:
        for result in _results(batch, folder.name):
            places = [item.place_of(row) for row in rows[report.count : report.count + len(result.kappa)]]
            entries = frame_summaries(result, places)
            recorder.add(solution_of(result), result.labels, result.probability, entries)
            report.add(entries, result.notes, result.warnings)
        if report.none_usable:
            raise batch.refusal(report.first_reason)
        origin = {"data": str(item.source), "reference": request.reference, "setup": request.setup}
        origin |= {"reference_frames": request.reference_frames} | settings.described
        with announced("drawing"):
            recorder.finish(origin | {"notes": report.notes, "warnings": report.warnings})
    report.show()
    return report.all_reliable


def _results(batch: Batch, name: str) -> Iterator[Result]:
    """A few frames at a time, with a progress bar."""
    problem, slow = batch.problem, batch.settings.method == "refined"
    step = 1 if slow or problem.domain.dimension == 3 else CHUNK
    runs = [slice(first, first + step) for first in range(0, batch.count, step)]
    workers = usable_cores() if len(runs) >= MANY_CHUNKS and problem.electrodes is not None else 1
    pace = TERMINAL_PACE if sys.stderr.isatty() else LOG_PACE
    quiet = batch.count == 1 and not slow
    bar = tqdm(total=batch.count, desc=name, unit="frame", disable=quiet, mininterval=pace)

    def solved(run: slice) -> Result:
        progress = bar.set_postfix_str if workers == 1 else None
        return Result(problem, *batch.solved(run, progress), batch.settings.described)

    with bar, announced("reconstructing") if quiet else nullcontext():
        for result in in_order(solved, runs, workers):
            yield result
            bar.update(len(result.kappa))
