"""What the figures of the studies share. Dashed lines are what theory predicts."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from eitshape.io.results.exports import write_table
from eitshape.plotting.style import letter_panels, page_figure
from eitshape_workflow.figures.saving import save_figure


def write_study(table: pd.DataFrame, figure: Figure, tables: Sequence[str], figures: Sequence[str]) -> None:
    write_table(table, *tables)
    save_figure(figure, *figures)


def three_panels() -> tuple[Figure, list[Axes]]:
    """Starts a figure with two panels above a third. `share_legend` fills the fourth place."""
    figure, axes = page_figure(2, 2, 2.0)
    axes[1, 1].remove()
    return figure, list(axes.flat[:3])


def lettered(figure: Figure) -> Figure:
    letter_panels(figure.axes)
    return figure


def share_legend(figure: Figure) -> Figure:
    for ax in figure.axes:
        ax.legend().remove()
    keys = figure.axes[0].get_legend_handles_labels()
    figure.legend(*keys, loc="center", bbox_to_anchor=(0.78, 0.28), frameon=False)
    return figure


def draw_slope(ax: Axes, x: pd.Series, last: float, slope: float) -> None:
    """A line of this slope, a little below the point (last x, last)."""
    y = 0.7 * last * (x / x.iloc[-1]) ** slope
    ax.loglog(x, y, "--", color="0.4", linewidth=0.8)
    middle = (x.iloc[-2], y.iloc[-2])
    offset, side = ((4, -8), "left") if slope > 0 else ((-4, -8), "right")
    ax.annotate(
        f"slope {slope:g}",
        middle,
        offset,
        textcoords="offset points",
        ha=side,
        fontsize="x-small",
        color="0.3",
    )


def label_axes(ax: Axes, x: str, y: str, title: str, plain_ticks: bool = False) -> None:
    ax.set(xlabel=x, ylabel=y, title=title)
    ax.tick_params(labelsize="small", which="both")
    ax.grid(alpha=0.25)
    ax.legend(frameon=False, fontsize="x-small")
    if plain_ticks:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        ax.xaxis.set_minor_formatter(NullFormatter())
