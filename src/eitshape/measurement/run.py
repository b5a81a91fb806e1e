"""Reads the files of a request, reconstructs them a few frames at a time, and publishes the folders."""

from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from eitshape import lab
from eitshape.errors import InputError, located
from eitshape.io.atomic import staging
from eitshape.io.numbers.datafiles import Source
from eitshape.io.results.folder import publish
from eitshape.io.results.report import Report
from eitshape.measurement.matrices import matrix_inputs
from eitshape.measurement.request import Input, Request
from eitshape.measurement.selection import picked
from eitshape.measurement.workers import in_order, usable_cores
from eitshape.pipeline import check_method, checked_settings, described, refusal, solve
from eitshape.progress import announced, update_interval
from eitshape.recorder import Recorder
from eitshape.result import Result, frame_summaries
from eitshape.shapes.problem import Series
from eitshape.shapes.settings import Settings
from eitshape.shapes.solution import UNUSABLE

CHUNK = 16  # frames at a time
MANY_CHUNKS = 8  # from so many on, more cores pay


def reconstruct_files(request: Request) -> bool:
    """Returns whether every frame is reliable."""
    reliable = True
    settings = checked_settings(request.alpha, request.noise, request.method, request.sign)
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
            preset = lab.preset_for(sources[0]) if lab.folder() and not request.domain else None
            if preset is None:
                raise
        print(f"The setup is the preset {preset}: a round body, with electrode 1 at the top, clockwise.")
        request = replace(request, setup=preset)
    return request, lab.voltage_inputs(sources, request)


def _process(item: Input, settings: Settings, request: Request, folder: Path) -> bool:
    problem, rows = item.solver.problem, picked(request.frames, len(item.frames), "--frames")
    numbers, settings = (rows + 1).tolist(), replace(settings, solver=item.solver)
    frames = item.frames if len(rows) == len(item.frames) else item.frames[rows]
    with announced("calibrating"):
        check_method(problem, settings)
        series = problem.series(frames, item.reference)
    report = Report(str(item.source), item.messages)
    usable: list[bool] = []
    with closing(Recorder(folder, folder.name, problem, numbers, request.vtu_series)) as recorder:
        for result in _results(series, settings, numbers, folder.name):
            places = [item.entry_of(row) for row in rows[report.count : report.count + len(result.kappa)]]
            entries = frame_summaries(result, places)
            recorder.add(result.solution, result.labels, result.probability, entries)
            report.add(entries, result.notes, result.warnings)
            usable += [entry["verdict"] != UNUSABLE for entry in entries]
        if report.none_usable:
            raise refusal(series.count, report.first_reason)
        if request.ventilation:
            messages = lab.write_ventilation(problem, item, rows[usable], folder)
            report.notes += messages.notes
            report.add([], [], messages.warnings)
        origin = {"data": str(item.source), "reference": request.reference, "setup": request.setup}
        origin |= {"reference_frames": request.reference_frames, "domain": request.domain} | described(
            settings, problem
        )
        with announced("drawing"):
            recorder.finish(origin | {"notes": report.notes, "warnings": report.warnings})
    report.show()
    return report.all_reliable


def _results(series: Series, settings: Settings, numbers: list[int], name: str) -> Iterator[Result]:
    """A few frames at a time, with a progress bar."""
    problem, slow = series.problem, settings.method == "refined" or settings.function is not None
    step = 1 if slow or problem.domain.dimension == 3 else CHUNK
    runs = [slice(first, first + step) for first in range(0, series.count, step)]
    workers = usable_cores() if len(runs) >= MANY_CHUNKS and problem.electrodes is not None else 1
    quiet = series.count == 1 and not slow
    bar = tqdm(total=series.count, desc=name, unit="frame", disable=quiet, mininterval=update_interval())
    if workers == 1:
        settings = replace(settings, progress=bar.set_postfix_str)

    def solved(run: slice) -> Result:
        return Result(problem, solve(series, settings, run, numbers), described(settings, problem))

    with bar, announced("reconstructing") if quiet else nullcontext():
        for result in in_order(solved, runs, workers):
            yield result
            bar.update(len(result.kappa))
