"""The guaranteed enclosure around the objects of the paper's examples."""

from collections.abc import Mapping
from dataclasses import dataclass

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from eitshape.api.reconstructor import Reconstructor
from eitshape.api.simulation import simulate
from eitshape.common.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.geometry.raster import AXIS, PIXEL, locate, mask_of, pixel_centers
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.plotting.images import TRUE_LINE
from eitshape.plotting.style import page_figure, percent
from eitshape.shapes.scores import true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_workflow.figures.studies import lettered, write_study

M, H = 32, 0.02  # the paper's
LITTLE_NOISE = 0.001
SHADES = ("#C6DBEF", "#4292C6")  # of the enclosure at the example's noise, and at little noise


@dataclass(frozen=True)
class Hypotheses:
    """What the enclosure is told about an example."""

    noise: float
    conductivity: float
    radius: float


EXAMPLES = {
    "circle": Hypotheses(0.05, 1.4, 0.2),  # the bump has this conductivity on its true outline
    "arch": Hypotheses(0.01, 2, 0.1),
    "square": Hypotheses(0.01, 2, 0.15),
    "L": Hypotheses(0.01, 2, 0.15),
    "loop": Hypotheses(0.01, 2, 0.1),
    "two_circles": Hypotheses(0.01, 2, 0.15),
}
TITLES = {"circle": "smooth circle", "two_circles": "two circles"}


def enclosures() -> dict[tuple[str, float], Array]:
    """Returns the enclosure on the pixels, for each example at its own noise and at little noise."""
    solver, found = Reconstructor.for_disk(M, H), {}
    inside = solver.problem.domain.contains(pixel_centers())
    cells, _ = locate(solver.problem.space.mesh, pixel_centers()[inside])
    for shape, told in EXAMPLES.items():
        exact = simulate(shape, M, forward="elements" if shape == "circle" else "integral")
        for noise in (told.noise, LITTLE_NOISE):
            data = add_noise(exact, noise, seed_from(shape, noise))
            found[shape, noise] = np.zeros(inside.shape, bool)
            found[shape, noise][inside] = solver.enclosure(data, noise, told.conductivity, told.radius)[cells]
    return found


def measure(found: Mapping[tuple[str, float], Array]) -> pd.DataFrame:
    rows = []
    for (shape, noise), enclosed in found.items():
        true = labels_of(true_shapes(phantom_from(shape))) > 0
        row = {"shape": shape} | vars(EXAMPLES[shape]) | {"noise": noise, "area": enclosed.sum() * PIXEL**2}
        promised = _promised_pixels(shape, EXAMPLES[shape].radius)
        rows.append(row | {"area_ratio": enclosed.sum() / true.sum(), "covered": enclosed[promised].mean()})
    return pd.DataFrame(rows)


def _promised_pixels(shape: str, radius: float) -> Array:
    """Returns the pixels that a disk of this radius within the objects reaches."""
    fitting = 0.99 * radius  # the polygon of a ring is a little narrower than the ring
    objects = shapely.union_all([part.region for part in true_shapes(phantom_from(shape))])
    return mask_of(objects.buffer(-fitting).buffer(fitting))


def draw(found: Mapping[tuple[str, float], Array]) -> Figure:
    figure, axes = page_figure(2, 3, 1.8)
    for ax, (shape, told) in zip(axes.flat, EXAMPLES.items()):
        for noise, shade in zip((told.noise, LITTLE_NOISE), SHADES):
            ax.contourf(AXIS, -AXIS, found[shape, noise].astype(float), [0.5, 1], colors=[shade])
        for part in true_shapes(phantom_from(shape)):
            for outline in (part.region.exterior, *part.region.interiors):
                ax.plot(*outline.xy, **TRUE_LINE)
        ax.add_patch(Circle((0, 0), 1, fill=False, edgecolor="0.3", linewidth=0.7, clip_on=False))
        ax.set(aspect="equal", title=f"{TITLES.get(shape, shape)}\nδ = {percent(told.noise)}")
        ax.set_axis_off()
    handles = [
        Line2D([], [], **TRUE_LINE, label="true outline"),
        Patch(color=SHADES[0], label="enclosure at that noise"),
        Patch(color=SHADES[1], label=f"enclosure at δ = {percent(LITTLE_NOISE)}"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake):
        found = enclosures()
        write_study(snakemake.output, {"enclosure": measure(found)}, {"enclosure": draw(found)})
