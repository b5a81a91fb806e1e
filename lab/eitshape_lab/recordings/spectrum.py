"""The contrast of each object against frequency, for a scene that was measured at several."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context

from eitshape.common.arrays import Array
from eitshape.common.messages import Messages
from eitshape.plotting.style import COLOURS, new_figure, save
from eitshape.shapes.shape import Shape, cell_values
from eitshape.solving.problem import Series
from eitshape_lab.tank.one_step import frame_stacks
from eitshape_lab.tank.parts import with_part, without_common_factor
from eitshape_lab.tank.problem import TankProblem

PARTS = ("real", "imaginary")
ONLY_CHANGES = "An object whose contrast is the same at all frequencies is not seen."


@rc_context()
def write_spectrum(
    problem: TankProblem, series: Series, frequencies: Array, shapes: Sequence[Shape], folder: Path
) -> Messages:
    """The first of the `frequencies` is the reference's, and each other is that of a frame."""
    changes = {part: _changes(problem, series, shapes, part) for part in PARTS}
    axis_names = ",".join("xyz"[: problem.domain.dimension])
    lines = [f"object,{axis_names},frequency,kappa_real,kappa_imaginary"]
    figure, [panels] = new_figure(1, 2, 3.6, 3.0)
    for place, shape in enumerate(shapes):
        center = problem.domain.to_user(shape.center)
        label = f"{place + 1} at ({', '.join(f'{value:.2g}' for value in center)})"
        real, imaginary = (changes[part][place] for part in PARTS)
        for row in zip(frequencies, real, imaginary):
            lines.append(",".join(f"{value:.6g}" for value in (place + 1, *center, *row)))
        for axes, values in zip(panels, (real, imaginary)):
            colour = COLOURS[place % len(COLOURS)]
            axes.plot(frequencies, values, "o-", color=colour, label=label)
    (folder / "spectrum.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    for axes, label in zip(panels, ("Re κ", "Im κ")):
        axes.set(xscale="log", xlabel="frequency (Hz)", ylabel=f"change of {label}")
    if shapes:
        panels[0].legend(title="object", frameon=False)
    save(figure, folder / "spectrum.png")
    return Messages(
        [f"spectrum.csv has each object's change of κ from {frequencies[0]:g} Hz. {ONLY_CHANGES}"]
    )


def _changes(problem: TankProblem, series: Series, shapes: Sequence[Shape], part: str) -> Array:
    """(objects, frequencies): the constants on the outlines that explain each frame best."""
    if not shapes:
        return np.zeros((0, len(series.frames) + 1))
    reference, maps = series.baseline.frame, problem.linear_maps(series.baseline)
    frames = with_part(without_common_factor(series.frames, reference), reference, part)
    indicators = np.array([cell_values([shape], problem.space.mesh) / shape.kappa for shape in shapes])
    changes = [
        np.linalg.lstsq(stack.shared.solver.predict(indicators).T, stack.observation.data.T)[0]
        for stack in frame_stacks(maps, frames)
    ]
    return np.column_stack([np.zeros(len(shapes)), *changes])
