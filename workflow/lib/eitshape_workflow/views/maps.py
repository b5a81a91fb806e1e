"""Draws the means of a view as heat maps over x and y, on one colour scale."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from eitshape.common.arrays import Array
from eitshape.plotting.style import MAGNITUDE
from eitshape_workflow.figures.layout import PANEL_HEIGHTS, finish, fit_text
from eitshape_workflow.views.groups import panels_of, useful_top
from eitshape_workflow.views.means import Means
from eitshape_workflow.views.ticks import STEPS, Ticks
from eitshape_workflow.views.words import Words

BAR_WIDTH, BAR_SHARE = 0.55, 0.9  # the colour bar's inches across, and its share of the panels' height
TITLE_HEIGHT = 0.4  # inches
NUMBER_SIZE, INTERVAL_SIZE = 5.5, 4.5  # points
MOST_ENLARGEMENT = 1.4  # of these, in large cells
NUMBER_ROOM, INTERVAL_ROOM = (0.155, 0.1), (0.33, 0.19)  # inches that a cell needs, across and upwards


def map_figure(means: Means, words: Words) -> Figure:
    panels, groups, notes = panels_of(means, words)
    figure, x, y = panels.figure, means.view.x or "", means.view.y or ""
    if means.cells.empty:
        return finish(figure, words.axis(x), words.axis(y), words.caption(means, ""))
    shown = pd.Index(np.concatenate([group.cells for group in groups]))
    across, upwards = (means.levels.loc[shown, name].cat.remove_unused_categories().cat for name in (x, y))
    columns = panels.axes[0].get_gridspec().ncols  # type: ignore[union-attr]
    width, height = panels.width - BAR_WIDTH / columns, PANEL_HEIGHTS[columns] - TITLE_HEIGHT
    room = np.array([width / len(across.categories), height / len(upwards.categories)])
    has_intervals = bool(np.all(room >= INTERVAL_ROOM))
    enlargement = float(np.clip(np.min(room / INTERVAL_ROOM), 1, MOST_ENLARGEMENT))
    low, high, top = _colour_range(means, shown)
    colours = f"{MAGNITUDE}_r" if means.scale.better == "lower" and means.scale.ideal is None else MAGNITUDE

    for ax, group in zip(panels.axes, groups):
        grid = np.full((len(upwards.categories), len(across.categories), 3), np.nan)
        lines = means.cells.loc[group.cells, ["mean", "low", "high"]]
        grid[upwards.codes[group.cells], across.codes[group.cells]] = lines
        image = ax.imshow(grid[..., 0], colours, vmin=low, vmax=high, aspect="auto", origin="lower")
        _ticks_of(x, across.categories, words).put_below(ax, width)
        _ticks_of(y, upwards.categories, words).put_beside(ax, height)
        if np.all(room >= NUMBER_ROOM):
            _write_numbers(ax, grid, image, has_intervals, enlargement)

    caption = words.caption(means, "Small numbers: {}." if has_intervals else _reach(means, shown, top))
    if len(means.cells["mean"][shown].dropna()) < len(groups) * grid[..., 0].size:
        notes.append("A white cell has no value.")
    bar_height = BAR_SHARE * (figure.get_figheight() - TITLE_HEIGHT)
    bar = figure.colorbar(
        image,
        ax=panels.axes,
        shrink=BAR_SHARE,
        aspect=bar_height / 0.09,
        pad=0.02,
        extend="max" if top else "neither",
    )
    bar.ax.tick_params(labelsize="small")
    label = bar.ax.yaxis.label
    label.set_rotation(0)
    fit_text(label, words.score(means.view.value), bar_height)
    label.set_rotation(90)
    return finish(figure, words.axis(x), words.axis(y), " ".join([caption, *notes]))


def _ticks_of(axis: str, levels: pd.Index, words: Words) -> Ticks:
    return Ticks(STEPS, range(len(levels)), [words.level(axis, level) for level in levels])


def _colour_range(means: Means, cells: pd.Index) -> tuple[float, float, float | None]:
    """Returns the ends of the colour scale, and the upper one again if it cuts some means off."""
    values, top = means.cells["mean"][cells].dropna(), useful_top(means, cells)
    if means.scale.is_share or values.empty:
        return 0.0, 1.0, None
    low, high = values.min(), top or values.max()
    if not high - low > 1e-9 * abs(high):  # or else the colour bar would widen the scale of one panel alone
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    return max(low, means.scale.low), min(high, means.scale.high), top


def _reach(means: Means, cells: pd.Index, top: float | None) -> str:
    """Returns a sentence on how far the intervals reach, for cells that have no room for them."""
    lines = means.cells.loc[cells]
    lines = lines[lines["mean"] <= (top or np.inf)]
    reach = np.maximum(lines.high - lines["mean"], lines["mean"] - lines.low)
    return f"Their {{}} reach ±{reach.median():.2g} in the median, and ±{reach.max():.2g} at most."


def _write_numbers(ax: Axes, grid: Array, image: AxesImage, has_intervals: bool, enlargement: float) -> None:
    for row, column in np.argwhere(np.isfinite(grid[..., 0])):
        mean, low, high = grid[row, column]
        is_dark = np.mean(image.cmap(image.norm(mean))[:3]) < 0.45
        colour = "white" if is_dark else "black"
        is_shown = has_intervals and np.isfinite(low)
        side = "bottom" if is_shown else "center"
        ax.text(
            column, row, _brief(mean), ha="center", va=side, fontsize=enlargement * NUMBER_SIZE, color=colour
        )
        if is_shown:
            interval = f"{_brief(low)}–{_brief(high)}" if low >= 0 else f"{_brief(low)}, {_brief(high)}"
            ax.text(
                column,
                row,
                interval,
                ha="center",
                va="top",
                fontsize=enlargement * INTERVAL_SIZE,
                color=colour,
            )


def _brief(value: float) -> str:
    if 0.01 <= abs(value) < 0.995:
        return f"{value:.2f}".replace("0.", ".")
    if 10 <= abs(value) < 1000:
        return f"{value:.0f}"
    return (
        f"{value:.2g}"
        if 0.995 <= abs(value) < 10 or not value
        else f"{value:.0e}".replace("e-0", "e-").replace("e+0", "e")
    )
