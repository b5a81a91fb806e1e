"""Draws the README's picture: ./run python docs/picture.py KIT4_FOLDER"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from eitshape import Reconstructor, Result, read_frames, simulate
from eitshape.analysis.metrics import true_shapes
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.plotting.images import Panel, draw_electrodes, draw_panel
from eitshape.plotting.style import new_figure, save
from eitshape.reconstructor import problem_behind
from eitshape.result import solution_of

SHAPES = ("arch", "loop", "two_circles")
CASES = {"3_1": "three plastic objects", "4_4": "a rod and a metal ring"}


def draw(ax: Axes, solver: Reconstructor, result: Result, title: str, shape: str | None = None) -> None:
    problem, truth = problem_behind(solver), true_shapes(phantom_from(shape)) if shape else ()
    image = problem.raster.image(result.kappa[0])
    draw_panel(
        ax, Panel(title, image, solution_of(result).shapes(0), truth), problem.domain, np.abs(image).max()
    )
    if problem.electrodes is not None:
        draw_electrodes(ax, problem.electrodes)
    ax.set_axis_off()


if __name__ == "__main__":
    figure, [axes] = new_figure(1, len(SHAPES) + len(CASES), 2.3, 2.6)
    disk, tank = Reconstructor.for_disk(), Reconstructor.for_setup("kit4")
    for ax, shape in zip(axes, SHAPES):
        draw(ax, disk, disk.reconstruct(simulate(shape, noise="1%")), "simulated, 1 % noise", shape)
    for ax, (case, words) in zip(axes[len(SHAPES) :], CASES.items()):
        frames = (read_frames(Path(sys.argv[1], f"datamat_{name}.mat")) for name in (case, "1_0"))
        draw(ax, tank, tank.reconstruct(*frames), f"measured: {words}")
    save(figure, Path(__file__).with_suffix(".png"), dpi=130)
