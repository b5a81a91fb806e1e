"""Draws the means of a view as heat maps over x and y, on one colour scale."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.common.arrays import Array
from eitshape.plotting.style import MAGNITUDE
from eitshape_workflow.figures.layout import finish, fit_text
from eitshape_workflow.latex.digits import briefly
from eitshape_workflow.views.groups import make_room_below, panels_of, useful_top
from eitshape_workflow.views.means import Means
from eitshape_workflow.views.ticks import EVEN, LETTER_WIDTH, POINTS, Ticks
from eitshape_workflow.views.words import Words

BAR_WIDTH, BAR_SHARE = 0.55, 0.9  # the colour bar's inches across, and its share of the panels' height
TITLE_HEIGHT = 0.4  # inches
SIZES = np.array([5.5, 4.5])  # points, of a mean and of its interval
MOST_ENLARGEMENT = 1.4  # of these, in large cells
LINE_HEIGHT = 1.3  # in font sizes


def map_figure(all_means: Means, words: Words) -> Figure:
    means = all_means.finite()
    x, y = means.view.x or "", means.view.y or ""
    if means.cells.empty:
        return finish(
            panels_of(means, words)[0].figure, words.axis(x), words.axis(y), words.caption(means, "")
        )
    across, upwards = (means.levels[name].cat.remove_unused_categories().cat for name in (x, y))
    x_ticks, y_ticks = _ticks_of(x, across.categories, words), _ticks_of(y, upwards.categories, words)
    panels, groups, notes = panels_of(means, words, beside=BAR_WIDTH + y_ticks.overlength)
    shown = pd.Index(np.concatenate([group.cells for group in groups]))
    figure, width, height = panels.figure, panels.width, panels.height - TITLE_HEIGHT
    room = np.array([width / len(across.categories), height / len(upwards.categories)])
    texts, enlargement = _numbers_within(room, means, shown)
    low, high, top = _colour_range(means, shown)
    colours = f"{MAGNITUDE}_r" if means.scale.better == "lower" and means.scale.ideal is None else MAGNITUDE

    for ax, group in zip(panels.axes, groups):
        grid = np.full((len(upwards.categories), len(across.categories)), np.nan)
        grid[upwards.codes[group.cells], across.codes[group.cells]] = means.cells["mean"][group.cells]
        image = ax.imshow(grid, colours, vmin=low, vmax=high, aspect="auto", origin="lower")
        x_ticks.put_below(ax, width)
        y_ticks.put_beside(ax, height)
        for cell in group.cells.intersection(texts.index) if texts.size else ():
            at = across.codes[cell], upwards.codes[cell]
            _write_number(ax, at, texts.loc[cell], image.to_rgba(grid[at[::-1]]), enlargement)

    make_room_below(panels, x_ticks)
    caption = words.caption(
        all_means, "Small numbers: {}." if "interval" in texts else _reach(means, shown, top)
    )
    if len(means.cells["mean"][shown].dropna()) < len(groups) * grid.size:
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
    return Ticks(EVEN, range(len(levels)), [words.level(axis, level) for level in levels])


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


def _numbers_within(room: Array, means: Means, cells: pd.Index) -> tuple[pd.DataFrame, float]:
    """Returns the texts that fit a cell of these inches, and by how much their letters may be enlarged.

    The texts are the `mean` and the `interval`, or only the first, or none.
    """
    lines = means.cells.loc[cells].dropna(subset="mean")
    roundings = {"mean": ROUND_HALF_EVEN, "low": ROUND_FLOOR, "high": ROUND_CEILING}
    brief = pd.DataFrame(index=lines.index)
    for name, rounding in roundings.items():
        brief[name] = [briefly(value, rounding, means.scale.is_fraction) for value in lines[name]]
    between = ", " if (lines.low < 0).any() else "–"
    texts = brief[["mean"]].assign(interval=[between.join(ends) for ends in zip(brief.low, brief.high)])
    texts.loc[lines.low.isna(), "interval"] = ""
    letters = np.array([max(map(len, texts[name]), default=0) for name in texts])
    widths, heights = LETTER_WIDTH * (letters + 0.5) * SIZES / POINTS, LINE_HEIGHT * SIZES / POINTS
    for count in (2, 1):
        spare = min(room[0] / widths[:count].max(), room[1] / heights[:count].sum())
        if spare >= 1:
            return texts.iloc[:, :count], min(spare, MOST_ENLARGEMENT)
    return texts[[]], 1.0


def _write_number(ax: Axes, at: tuple[int, int], texts: pd.Series, ground: Array, enlargement: float) -> None:
    colour = "white" if np.mean(ground[:3]) < 0.45 else "black"
    sides = ("bottom", "top") if texts.get("interval") else ("center",)
    for text, side, size in zip(texts, sides, SIZES):
        ax.text(*at, text, ha="center", va=side, fontsize=enlargement * size, color=colour)
