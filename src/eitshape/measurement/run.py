"""Reads the files of a request, reconstructs them a few frames at a time, and publishes the folders."""

import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from eitshape.errors import located
from eitshape.io.atomic import staging
from eitshape.io.devices.formats import preset_for
from eitshape.io.numbers.datafiles import Source
from eitshape.io.results.folder import publish
from eitshape.measurement.matrices import matrix_inputs
from eitshape.measurement.report import Report
from eitshape.measurement.request import Input, Request
from eitshape.measurement.selection import picked
from eitshape.measurement.workers import in_order, usable_cores
from eitshape.pipeline import Batch, Settings
from eitshape.reconstructor import problem_behind
from eitshape.recorder import Recorder
from eitshape.result import Result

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
        for stem, item in zip(sources, _inputs(list(sources.values()), request)):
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
    problem, total = problem_behind(item.solver), len(item.frames)
    rows = picked(request.frames, total, "--frames")
    numbers, times = (rows + 1).tolist(), None if item.times is None else item.times[rows]
    batch = Batch(
        problem, item.frames if len(rows) == total else item.frames[rows], item.reference, settings, numbers
    )
    slow = settings.method == "refined"
    step = 1 if slow else CHUNK
    runs = [slice(first, first + step) for first in range(0, batch.count, step)]
    workers = usable_cores() if len(runs) >= MANY_CHUNKS and problem.electrodes is not None else 1
    pace = TERMINAL_PACE if sys.stderr.isatty() else LOG_PACE
    quiet = batch.count == 1 and not slow
    bar = tqdm(total=batch.count, desc=folder.name, unit="frame", disable=quiet, mininterval=pace)

    def solved(run: slice) -> Result:
        progress = bar.set_postfix_str if workers == 1 else None
        return Result(problem, *batch.solved(run, progress), settings.method)

    report = Report(str(item.source), item.findings)
    with closing(Recorder(folder, problem, numbers, total, times, request.vtu_series)) as recorder, bar:
        for result in in_order(solved, runs, workers):
            report.add(recorder.add(result), result.notes, result.warnings)
            bar.update(len(result.kappa))
        if report.none_usable:
            raise batch.refusal(report.first_reason)
        summary: dict[str, Any] = {"data": str(item.source), "reference": request.reference}
        summary |= {"reference_frames": request.reference_frames, "setup": request.setup}
        summary |= {"method": settings.method, "alpha_rule": settings.rule}
        recorder.finish(summary | {"notes": report.notes, "warnings": report.warnings})
    report.show()
    return report.all_reliable
