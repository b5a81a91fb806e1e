"""Reads the files of a request, reconstructs them a few frames at a time, and publishes the folders."""

from collections.abc import Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from eitshape import lab
from eitshape.api.pipeline import applicable_settings, checked_settings, reconstruct, refusal
from eitshape.api.recorder import Recorder
from eitshape.api.result import Result, frame_summaries, record
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.messages import Messages
from eitshape.common.progress import announced, update_interval
from eitshape.io.atomic import staging
from eitshape.io.numbers.datafiles import Source
from eitshape.io.results.folder import publish
from eitshape.io.results.report import Report
from eitshape.measurement.matrices import matrix_inputs
from eitshape.measurement.request import Input, Request
from eitshape.measurement.selection import pick_frames
from eitshape.measurement.workers import in_order, usable_cores
from eitshape.solving.method import DIRECT
from eitshape.solving.problem import Problem, Series
from eitshape.solving.settings import Settings

CHUNK = 16  # frames at a time
IMAGES_CHUNK = 128  # the same where no objects are sought, and a frame takes microseconds
MANY_CHUNKS = 8  # from so many on, more cores pay
SLOW_SECONDS = 5.0  # for a frame, from which a method gets one at a time
LONG = 200  # frames, from which `direct` keeps a user waiting
FASTER = "For a long recording, --method one_step is several times faster, and with --no-objects far more."


def reconstruct_files(request: Request) -> bool:
    """Returns whether every frame is reliable."""
    reliable = True
    method = request.method or ("one_step" if request.ventilation else "direct")
    settings = checked_settings(
        request.alpha, request.noise, method, request.sign, None, request.part, request.difference
    )
    settings = replace(settings, objects=not request.no_objects)
    sources = request.sources_by_stem()
    # Nothing is published until every file has succeeded.
    with staging(request.output) as draft:
        with announced("reading the files, and setting up"):
            request, inputs = _inputs(list(sources.values()), request)
        for stem, item in zip(sources, inputs):
            with located(request.place_of(item.source)):
                reliable &= _process(item, settings, request, draft / stem)
        for stem in sources:
            publish(draft / stem, request.output / stem)
            print(f"Wrote {request.output / stem}")
    return reliable


def _inputs(sources: list[Source], request: Request) -> tuple[Request, list[Input]]:
    """Without a setup the files hold V, or else they may be a device's, which brings its preset."""
    if not request.setup:
        try:
            return request, matrix_inputs(sources, request)
        except InputError:
            may_be_device = lab.folder() and not (request.domain or request.currents)
            preset = lab.preset_for(sources[0]) if may_be_device else None
            if preset is None:
                raise
        print(f"The setup is the preset {preset}: a round body, with electrode 1 at the top, clockwise.")
        request = replace(request, setup=preset)
    return request, lab.voltage_inputs(sources, request)


def _process(item: Input, settings: Settings, request: Request, folder: Path) -> bool:
    problem, rows = item.solver.problem, pick_frames(request.frames, len(item.frames), "--frames")
    settings = replace(settings, solver=item.solver)
    applicable_settings(settings, problem, Messages())  # refuses before any slow work
    with announced("calibrating"):
        series = problem.series(item.frames, item.reference, settings)
    report = Report(str(item.source), item.messages, settings.objects)
    if len(rows) >= LONG and settings.method == DIRECT and series.baseline is not None:
        tqdm.write(FASTER)
        report.notes.append(FASTER)
    usable = np.zeros(len(rows), bool)
    recorder = Recorder(folder, folder.name, problem, _numbers(rows), settings.objects, request.vtu_series)
    with closing(recorder):
        for result in _results(problem, series, rows, settings, folder.name):
            run = slice(report.count, report.count + len(result.kappa))
            entries = frame_summaries(result, [item.entry_of(row) for row in rows[run]])
            record(recorder, result, entries)
            report.add(entries, result.notes, result.warnings)
            usable[run] = [check.usable for check in result.checks]
        if report.none_usable:
            raise refusal(len(rows), report.first_reason)
        if request.ventilation:
            messages = lab.write_ventilation(problem, series, rows[usable], item.times, folder, settings)
            report.add([], messages.notes, messages.warnings)
        if item.frequencies is not None and settings.objects:
            messages = lab.write_spectrum(
                problem, series, item.frequencies, recorder.strongest_shapes, folder
            )
            report.add([], messages.notes, messages.warnings)
        origin = {"data": str(item.source), "reference": request.reference, "setup": request.setup}
        origin |= {"reference_frames": request.reference_frames, "domain": request.domain}
        with announced("drawing"):
            recorder.finish(result.origin | origin | {"notes": report.notes, "warnings": report.warnings})
    report.show()
    return report.all_reliable


def _numbers(rows: Array) -> Sequence[int]:
    """Frames are counted from 1. A range takes no memory."""
    if rows[-1] - rows[0] == len(rows) - 1:
        return range(rows[0] + 1, rows[-1] + 2)
    return (rows + 1).tolist()


def _results(
    problem: Problem, series: Series, rows: Array, settings: Settings, name: str
) -> Iterator[Result]:
    """Reconstructs these rows a few at a time, with a progress bar."""
    slow = settings.method.seconds >= SLOW_SECONDS
    images_only = settings.method.shares_weighting and not slow and not settings.objects
    step = IMAGES_CHUNK if images_only else CHUNK
    if slow or problem.domain.dimension == 3:
        step = 1
    runs = [slice(first, first + step) for first in range(0, len(rows), step)]
    shares_work = len(runs) >= MANY_CHUNKS and series.baseline is not None and not images_only
    workers = usable_cores() if shares_work else 1
    quiet = len(rows) == 1 and not slow
    bar = tqdm(total=len(rows), desc=name, unit="frame", disable=quiet, mininterval=update_interval())
    if workers == 1:
        settings = replace(settings, progress=bar.set_postfix_str)

    def solve_run(run: slice) -> Result:
        result = reconstruct(problem, series.only(rows[run]), settings, _numbers(rows[run]))
        result.verdicts  # noqa: B018  the search must run here, before workers are forked from this process
        return result

    with bar, announced("reconstructing") if quiet else nullcontext():
        for result in in_order(solve_run, runs, workers):
            yield result
            bar.update(len(result.kappa))
