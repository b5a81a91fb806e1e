"""eitshape reconstruct"""

import sys
from argparse import Namespace
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

from tqdm import tqdm

from eitshape.arrays import Array
from eitshape.errors import InputError, located
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.disk import DISK_H, DiskProblem, check_disk_size
from eitshape.inverse.pipeline import Settings, solve
from eitshape.inverse.problem import Problem
from eitshape.inverse.result import Result
from eitshape.inverse.spaces import Space
from eitshape.io.atomic import staging
from eitshape.io.datafiles import Source
from eitshape.io.matrices import read_matrices
from eitshape.io.results import ResultWriter, publish
from eitshape.plotting.series import Pictures

CHUNK = 16  # frames at a time


def run(options: Namespace) -> None:
    settings = Settings.checked(options.alpha, options.noise, options.method, options.sign)
    sources = _by_stem(options.data, options.output)
    # Nothing is published until every file has succeeded.
    with staging(options.output) as draft:
        inputs, reference = _matrix_inputs(sources, options), None
        for stem, (problem, frames) in inputs.items():
            summary = {"data": str(sources[stem]), "reference": options.reference, "setup": options.setup}
            with located(sources[stem]):
                _process(problem, frames, reference, settings, summary, draft / stem, options.vtu_series)
        for stem in inputs:
            publish(draft / stem, options.output / stem)
            print(f"Wrote {options.output / stem}")


def _by_stem(names: list[str], output: Path) -> dict[str, Source]:
    sources: dict[str, Source] = {}
    for source in map(Source.parse, names):
        stem = source.path.absolute().stem
        if not stem.strip("."):
            raise InputError(f"{source}: this name leaves no stem to name the result by; rename it")
        for other in (sources[name] for name in sources if name.casefold() == stem.casefold()):
            raise InputError(
                f"{other} and {source} have the same stem, so both would go to {output / stem}; "
                "rename one, or run them with different -o"
            )
        if (output / stem).is_file():
            raise InputError(f"{output / stem}: a file is in the way of the result; choose another -o")
        sources[stem] = source
    return sources


def _matrix_inputs(sources: dict[str, Source], options: Namespace) -> dict[str, tuple[Problem, Array]]:
    if options.reference or options.drop:
        raise InputError("--reference and --drop are for electrode voltages; add --setup")
    h = DISK_H if options.h is None else options.h

    @cache
    def problem(m: int) -> Problem:
        check_disk_size(m, h, 0, "l2")
        return DiskProblem(Space(disk_mesh(h)), m)

    order = options.current_order or "sin-cos"
    matrices = {stem: read_matrices(source, order, options.negate) for stem, source in sources.items()}
    return {stem: (problem(frames.shape[-1]), frames) for stem, frames in matrices.items()}


def _process(
    problem: Problem,
    frames: Array,
    reference: Array | None,
    settings: Settings,
    summary: dict[str, Any],
    folder: Path,
    every_vtu: bool,
) -> None:
    mesh, count, slow = problem.space.mesh, len(frames), settings.method == "refined"
    pictures = Pictures(problem, folder.name, count)
    notes: dict[str, None] = {}
    warnings: dict[str, None] = {}
    writer = ResultWriter(folder, count, problem.domain.to_user(mesh.points), mesh.cells, every_vtu)
    pace = 0.1 if sys.stderr.isatty() else 2
    bar = tqdm(total=count, desc=folder.name, unit="frame", disable=count == 1 and not slow, mininterval=pace)
    with closing(writer), bar:
        for first in range(0, count, step := 1 if slow else CHUNK):
            solution, findings = solve(
                problem, frames[first : first + step], reference, settings, bar.set_postfix_str
            )
            result = Result(problem, solution, findings)
            writer.add(result)
            pictures.add(first, solution)
            notes |= dict.fromkeys(result.notes)
            warnings |= dict.fromkeys(result.warnings)
            bar.update(len(result.kappa))
        pictures.write(folder / "image.png", folder / "animation.gif")
        writer.write_vtu("result.vtu", pictures.strongest[1])
        summary = summary | {"method": settings.method, "alpha_rule": settings.rule}
        writer.finish(summary | {"notes": list(notes), "warnings": list(warnings)})
    print(f"{summary['data']}:", *(f"  {note}" for note in notes), sep="\n")
    print(*(_objects(result) if count == 1 else [f"  {count} frames"]), sep="\n", flush=True)
    for warning in warnings:
        print(f"  warning: {warning}", file=sys.stderr)


def _objects(result: Result) -> list[str]:
    lines = [f"  α = {result.alpha[0]:.3g}, misfit {100 * result.misfit[0]:.2g} %"]
    for item in result.objects[0]:
        center = ", ".join(f"{value:.3g}" for value in item["center"])
        contrast = f", {item['conductivity']:.2g} × background" if item["conductivity"] else ""
        lines.append(f"  {item['kind']} object at ({center}), area {item['area']:.3g}{contrast}")
    return lines if result.objects[0] else [*lines, "  no object found"]
