"""What the figures of the studies share. Dashed lines are what theory predicts."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from eitshape.io.results.exports import write_table
from eitshape.plotting.style import COLOURS, letter_panels, line_style, page_figure, plain_log_ticks
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.notation import printed

FEW_DECADES = 1.5  # an axis that spans fewer gets ticks between the powers of ten
RULE_ORDER = ("paper", "auto", "discrepancy", "gcv", "logarithmic")  # so that each keeps its colour


def write_study(outputs: Any, tables: Mapping[str, pd.DataFrame], figures: Mapping[str, Figure]) -> None:
    """Writes a study's tables and figures, each to the outputs that its rule has under that name."""
    for name, table in tables.items():
        write_table(table, *outputs[f"table_{name}"])
    for name, figure in figures.items():
        save_figure(figure, *outputs[f"figure_{name}"])


def rule_style(rule: str) -> dict[str, Any]:
    """Returns the style and the label of a rule for α. The best α is no rule, and is black and dashed."""
    if rule == "best":
        return {"color": "black", "linestyle": "--", "label": "the best α"}
    return line_style(RULE_ORDER.index(rule)) | {"label": rule}


def three_panels() -> tuple[Figure, list[Axes]]:
    """Starts a figure with two panels above a third. `share_legend` fills the fourth place."""
    figure, axes = page_figure(2, 2, 2.0)
    axes[1, 1].remove()
    return figure, list(axes.flat[:3])


def lettered(figure: Figure) -> Figure:
    letter_panels(figure.axes)
    return figure


def share_legend(figure: Figure) -> Figure:
    return _with_one_legend(figure, loc="center", bbox_to_anchor=(0.78, 0.28))


def legend_below(figure: Figure, columns: int) -> Figure:
    return _with_one_legend(figure, loc="outside lower center", ncols=columns)


def _with_one_legend(figure: Figure, **placing: Any) -> Figure:
    """Gives the figure the legend of its first panel, in place of those of all panels."""
    for ax in figure.axes:
        ax.legend().remove()
    keys = figure.axes[0].get_legend_handles_labels()
    figure.legend(*keys, frameon=False, **placing)
    return figure


def draw_error_and_bound(curves: Mapping[str, pd.DataFrame], smoothness: Mapping[str, float]) -> Figure:
    """Draws a panel for each titled table, with its `error` and `bound` against its `noise`."""
    figure, [axes] = page_figure(1, len(curves), 2.3)
    for ax, (title, rows) in zip(axes, curves.items()):
        digits = -np.log10(rows.noise)
        rate = 0.75 * rows.error.iloc[-1] * (digits / digits.iloc[-1]) ** -smoothness[title]
        ax.loglog(digits, rows.bound, color=COLOURS[1], label="the bound")
        ax.loglog(digits, rows.error, **line_style(0), label="the error")
        ax.loglog(digits[digits >= 4], rate[digits >= 4], "--", color="0.4", linewidth=0.8, label="slope −s")
        label_axes(ax, "log₁₀(1/δ)", "relative L² error" if ax is axes[0] else "", title, ticks=[2, 4, 8, 12])
    return lettered(legend_below(figure, columns=3))


def draw_slope(ax: Axes, x: pd.Series, last: float, slope: float) -> None:
    """A line of this slope, a little below the point (last x, last)."""
    y = 0.7 * last * (x / x.iloc[-1]) ** slope
    ax.loglog(x, y, "--", color="0.4", linewidth=0.8)
    middle = (x.iloc[-2], y.iloc[-2])
    offset, side = ((4, -8), "left") if slope > 0 else ((-4, -8), "right")
    ax.annotate(
        f"slope {slope:g}".replace("-", "−"),
        middle,
        offset,
        textcoords="offset points",
        ha=side,
        fontsize="x-small",
        color="0.3",
    )


def label_axes(ax: Axes, x: str, y: str, title: str, ticks: Iterable[float] | None = None) -> None:
    """Labels a panel, and gives it a grid and a legend. The `ticks` are for a logarithmic x axis."""
    ax.set(xlabel=x, ylabel=y, title=title)
    ax.tick_params(labelsize="small", which="both")
    ax.grid(alpha=0.25)
    ax.legend(frameon=False, fontsize="x-small")
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log":
            _label_logarithmic(axis)
    if ticks is not None:
        plain_log_ticks(ax, ticks)


def _label_logarithmic(axis: Axis) -> None:
    """Labels an axis in plain Unicode, since Matplotlib's own labels are formulas and slow to typeset."""
    low, high = axis.get_view_interval()
    if np.log10(high / low) < FEW_DECADES:
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    axis.set_major_formatter(lambda value, _: printed(float(f"{value:.1g}"), 1))
    axis.set_minor_locator(NullLocator())
