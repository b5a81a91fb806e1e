"""Reads the files of a request, reconstructs them a few frames at a time, and publishes the folders."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from eitshape import __version__
from eitshape.errors import located
from eitshape.io.atomic import staging
from eitshape.io.numbers.datafiles import Source
from eitshape.io.results.folder import ResultWriter, publish
from eitshape.measurement.matrices import matrix_inputs
from eitshape.measurement.report import Report
from eitshape.measurement.request import Input, Request
from eitshape.pipeline import Settings
from eitshape.plotting.series import Pictures
from eitshape.reconstructor import problem_behind, results_of
from eitshape.result import frame_summaries, solution_of

CHUNK = 16  # frames at a time
TERMINAL_PACE, LOG_PACE = 0.1, 1.0  # seconds between updates of the progress bar


def reconstruct_files(request: Request) -> bool:
    """Returns whether every frame is reliable."""
    reliable = True
    settings = Settings.checked(request.alpha, request.noise, request.method, request.sign)
    sources = request.sources_by_stem()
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
    problem = problem_behind(item.solver)
    mesh, count = problem.space.mesh, len(item.frames)
    slow = settings.method == "refined"
    step = 1 if slow else CHUNK
    pictures = Pictures(problem, folder.name, count)
    report = Report(str(item.source), item.findings)
    writer = ResultWriter(folder, count, problem.domain.to_user(mesh.points), mesh.cells, request.vtu_series)
    pace = TERMINAL_PACE if sys.stderr.isatty() else LOG_PACE
    bar = tqdm(total=count, desc=folder.name, unit="frame", disable=count == 1 and not slow, mininterval=pace)
    with closing(writer), bar:
        for result in results_of(
            item.solver, item.frames, item.reference, settings, bar.set_postfix_str, step
        ):
            frames = frame_summaries(result)
            writer.add(result.kappa, result.labels, result.probability, frames)
            pictures.add(report.count, solution_of(result))
            report.add(frames, result.notes, result.warnings)
            bar.update(len(frames))
        pictures.write(folder / "image.png", folder / "animation.gif")
        writer.write_vtu("result.vtu", pictures.strongest[1])
        summary: dict[str, Any] = {"eitshape": __version__, "data": str(item.source)}
        summary |= {"reference": request.reference, "setup": request.setup}
        summary |= {"method": settings.method, "alpha_rule": settings.rule}
        writer.finish(summary | {"notes": report.notes, "warnings": report.warnings})
    report.show()
    return report.all_reliable
