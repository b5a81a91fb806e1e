"""eitshape reconstruct"""

import sys
from argparse import Namespace
from contextlib import closing, nullcontext
from pathlib import Path

from tqdm import tqdm

from eitshape.cli.inputs import Input, matrix_inputs, sources_by_stem, voltage_inputs
from eitshape.errors import located
from eitshape.inverse.pipeline import Settings, solve
from eitshape.inverse.result import Result
from eitshape.io.atomic import staging
from eitshape.io.results import ResultWriter, publish
from eitshape.plotting.series import Pictures

CHUNK = 16  # frames at a time


def run(options: Namespace) -> None:
    settings = Settings.checked(options.alpha, options.noise, options.method, options.sign)
    sources = sources_by_stem(options)
    # Nothing is published until every file has succeeded.
    with staging(options.output) as draft:
        inputs = (voltage_inputs if options.setup else matrix_inputs)(list(sources.values()), options)
        for stem, item in zip(sources, inputs):
            with located(
                f"{item.source} with the reference {options.reference}" if options.reference else item.source
            ):
                _process(item, settings, options, draft / stem)
        for stem in sources:
            publish(draft / stem, options.output / stem)
            print(f"Wrote {options.output / stem}")


def _process(item: Input, settings: Settings, options: Namespace, folder: Path) -> None:
    problem, count, slow = item.problem, len(item.frames), settings.method == "refined"
    mesh, pictures = problem.space.mesh, Pictures(problem, folder.name, count)
    notes, warnings = item.findings.notes, dict.fromkeys(item.findings.warnings)
    writer = ResultWriter(folder, count, problem.domain.to_user(mesh.points), mesh.cells, options.vtu_series)
    pace = 0.1 if sys.stderr.isatty() else 1
    bar = tqdm(total=count, desc=folder.name, unit="frame", disable=count == 1 and not slow, mininterval=pace)
    with closing(writer), bar:
        for first in range(0, count, step := 1 if slow else CHUNK):
            frames = item.frames[first : first + step]
            with located(f"near frame {first + 1}") if first else nullcontext():
                solution, findings = solve(problem, frames, item.reference, settings, bar.set_postfix_str)
            result = Result(problem, solution, findings)
            writer.add(result)
            pictures.add(first, solution)
            notes = notes if first else list(dict.fromkeys([*notes, *result.notes]))
            warnings |= dict.fromkeys(result.warnings)
            bar.update(len(frames))
        pictures.write(folder / "image.png", folder / "animation.gif")
        writer.write_vtu("result.vtu", pictures.strongest[1])
        summary = {"data": str(item.source), "reference": options.reference, "setup": options.setup}
        summary |= {"method": settings.method, "alpha_rule": settings.rule}
        writer.finish(summary | {"notes": notes, "warnings": list(warnings)})
    lines = [*notes, *(_objects(result) if count == 1 else [f"{count} frames"])]
    print(f"{item.source}:", *lines, sep="\n  ", flush=True)
    for warning in warnings:
        print(f"  warning: {warning}", file=sys.stderr)


def _objects(result: Result) -> list[str]:
    lines = [f"α = {result.alpha[0]:.3g}, misfit {100 * result.misfit[0]:.2g} %"]
    for item in result.objects[0]:
        center = ", ".join(f"{value:.3g}" for value in item["center"])
        contrast = f", {item['conductivity']:.3g} × background" if item["conductivity"] else ""
        lines.append(f"{item['kind']} object at ({center}), area {item['area']:.3g}{contrast}")
    return lines if result.objects[0] else [*lines, "no object found"]
