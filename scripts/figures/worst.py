"""A gallery of the rows with the worst score."""

from collections.abc import Mapping, Sequence
from math import ceil, isnan, sqrt
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon

from eitshape.common.arrays import Array
from eitshape.plotting.images import FOUND_LINE, TRUE_LINE
from eitshape.plotting.style import PAGE_WIDTH, page_figure, signed_colours
from eitshape.shapes.half_peak import half_peak_shapes
from eitshape_workflow.figures.layout import GAP, finish, fit_text, size_of
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.planes import flat_rings, slices_through
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.stored_rows import StoredJob
from eitshape_workflow.views.levels import ALIASES, telling_axes
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words
from eitshape_workflow.views.worst import worst_first

MOST_DESCRIBED, MOST_LINES = 16, 5  # the rows whose titles have room for their settings, in so many lines
CASING = {"color": "white"}  # below the dashes of the truth, which would vanish on a dark object
WALL: dict[str, Any] = {"fill": False, "edgecolor": "0.3", "linewidth": 0.6, "clip_on": False}


def gallery_figure(view: View, sweep: Sweep, task: Mapping[str, Any]) -> Figure:
    chosen, words = sweep.where(view.where), Words.of(task)
    ranked = worst_first(chosen, view.value, view.better)
    worst = ranked[: view.worst]
    columns = min(max(len(worst), 2), max(4, ceil(sqrt(len(worst)))))
    is_described = len(worst) <= MOST_DESCRIBED
    size, lines = PAGE_WIDTH / columns, max(ceil(len(worst) / columns), 1)
    figure, axes = page_figure(lines, columns, size)
    ax_of = dict(zip(worst, axes.flat))
    for ax in axes.flat:
        ax.set_axis_off()
    is_solid = False
    for job_place, rows in chosen.records.loc[worst].groupby("job_place"):
        job = StoredJob(task["jobs"][job_place])
        is_solid = job.body.domain.dimension == 3
        for line, name in rows.row.items():
            _draw_row(ax_of[line], job, job.places[name])
            settings = _settings_of(chosen, line, words) if is_described else ""
            title = ax_of[line].set_title("", y=1, pad=2, fontsize="x-small" if columns < 6 else "xx-small")
            score = _score_of(chosen, line, view.value)
            fit_text(title, "\n".join(filter(None, [score, settings, name])), 0.95 * size, MOST_LINES)

    title_height = max(size_of(ax.title)[1] for ax in axes.flat)
    figure.set_figheight(lines * (size + title_height + GAP))

    records = chosen.records.loc[worst]
    found = "found" if records.get("searched", pd.Series()).eq(True).any() else "half the peak"
    keys = [Line2D([], [], **TRUE_LINE, label="true outline"), Line2D([], [], **FOUND_LINE, label=found)]
    heading = f"The {len(worst)} of {len(chosen)} rows with {words.worst_end(view.value, view.better)}"
    finish(figure, heading, caption=_caption(view, chosen, ranked, words, is_solid), keys=keys)
    _place_images(figure, axes, title_height)
    return figure


def _place_images(figure: Figure, axes: Array, title_height: float) -> None:
    """Fills the room that `finish` has left. Matplotlib's layout would cut off the titles of square Axes."""
    *_, room = figure.get_layout_engine().get()["rect"]  # type: ignore[union-attr]
    figure.set_layout_engine("none")
    across, pitch = 1 / axes.shape[1], room / len(axes)
    for (line, column), ax in np.ndenumerate(axes):
        height = pitch - (title_height + 2 * GAP) / figure.get_figheight()
        ax.set_position(
            [
                (column + 0.03) * across,
                1 - (line + 1) * pitch + GAP / figure.get_figheight(),
                0.94 * across,
                height,
            ]
        )


def _caption(view: View, chosen: Sweep, ranked: Sequence[int], words: Words, is_solid: bool) -> str:
    sentences = [
        words.conditions(view.where),
        "Above each image are its score, its verdict and the name of its row.",
    ]
    sentences.append("Each has its own colour scale: red is more conductive, and blue more resistive.")
    if is_solid:
        sentences.append("An image is the horizontal slice through the largest true object.")
    values = chosen.score(view.value)[ranked].to_numpy()
    if len(values) > view.worst and (ties := np.sum(values[view.worst :] == values[view.worst - 1])):
        sentences.append(f"{ties} further rows have the score of the last.")
    if len(ranked) < len(chosen):
        sentences.append(f"Left out: {len(chosen) - len(ranked)} rows have no {words.score(view.value)}.")
    return " ".join(filter(None, sentences))


def _score_of(sweep: Sweep, line: int, score: str) -> str:
    value, verdict = sweep.score(score)[line], sweep.records.verdict[line]
    if isnan(value):
        return verdict if sweep.records.objects[line] != 0 else "nothing found"
    return f"{value:#.3g}, {verdict}"


def _settings_of(sweep: Sweep, line: int, words: Words) -> str:
    """Lists a row's levels on the axes that vary among the ranked rows. Its name stands for its seed."""
    skipped = {*ALIASES, *sweep.of_methods, "verdict", "seed", "draw"}
    levels = sweep.axes.loc[line].dropna()
    axes = [name for name in levels.index if name not in skipped and sweep.axes[name].nunique() > 1]
    axes = telling_axes(sweep.axes, axes)
    return words.settings(axes, levels[axes])


def _draw_row(ax: Axes, job: StoredJob, place: int) -> None:
    body, found = job.body, job.done.outcomes[place].shapes
    image = body.raster.image(job.cell_values([place])[0])
    true = job.true_shapes(place)
    image_is_of_ball = image.ndim == 3 and body.medium.is_unit
    if image.ndim == 3:
        plane = slices_through(true, found)[0]
        image, rings = plane.cut(image), [plane.rings(found), plane.rings(true)]
    else:
        found = found if job.done.records[place].get("searched", True) else half_peak_shapes(image)
        rings = [flat_rings([shape.region for shape in shapes]) for shapes in (found, true)]
    wall: Any = Polygon(flat_rings([body.domain.wall])[0], **WALL)
    if image_is_of_ball:
        wall = Circle((0, 0), plane.radius, **WALL)
    limit = np.abs(image).max() or 1.0
    shown = ax.imshow(image, signed_colours(), vmin=-limit, vmax=limit, extent=(-1, 1, -1, 1))
    shown.set_clip_path(ax.add_patch(wall))
    for hole in flat_rings([body.domain.wall])[1:]:
        ax.add_patch(Polygon(hole, **WALL))
    for lines, style in ((rings[1], CASING), (rings[0], FOUND_LINE), (rings[1], TRUE_LINE)):
        ax.add_collection(LineCollection(lines, **style | {"linewidth": 0.7}), autolim=False)


if __name__ == "__main__":
    with running(snakemake) as task:
        sweep = Sweep.read(snakemake.input.parts, task)
        for name, entry in task["views"].items():
            figure = gallery_figure(View(**entry), sweep, task)
            save_figure(figure, *task["outputs"][name], slack=ABSOLUTE.get(entry["value"], 0))
