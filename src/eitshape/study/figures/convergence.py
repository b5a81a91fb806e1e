"""The errors of a convergence table, with a line of panels for each shape."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.plotting.style import line_style, new_figure, plain, plain_log_ticks

MOST_SHAPES = 24
_LABELS = {
    "h": ("mesh size h", "‖κᵣ − κᵣʰ‖ / ‖κᵣ‖"),
    "m": ("currents m", "‖κ − Πκ‖ / ‖κ‖"),
    "noise": ("noise δ", "‖Πκ − κᵣ‖ / ‖Πκ‖"),
}


def convergence_figure(table: pd.DataFrame) -> Figure:
    shapes, studies = table["shape"].unique()[:MOST_SHAPES], table.varied.unique()
    figure, axes = new_figure(len(shapes), len(studies), 4.2, 3.5)
    for (line, column), ax in np.ndenumerate(axes):
        rows = table[(table["shape"] == shapes[line]) & (table.varied == studies[column])]
        for index, (_, curve) in enumerate(rows.groupby("degree", dropna=False)):
            _draw_curve(ax, curve, index)
        x, y = _LABELS[studies[column]]
        ax.set(xlabel=x, ylabel=y, title=plain(shapes[line]))
        ax.grid(alpha=0.25)
        ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2))
        if studies[column] != "noise":
            plain_log_ticks(ax, rows.value.unique())
    figure.suptitle("Dashed: the order that the paper's estimate predicts", fontsize=9)
    return figure


def _draw_curve(ax: Axes, curve: pd.DataFrame, index: int) -> None:
    last, style = curve.iloc[-1], line_style(index)
    degree = f"k = {last.degree:.0f}: " if last.varied == "h" else ""
    label = f"{degree}order {last.fitted_order:.2f}, expected {last.expected:g}: {last.verdict}"
    ax.loglog(curve.value, curve.error, **style, label=label)
    slope = -last.expected if last.varied == "m" else last.expected
    predicted = 0.8 * last.error * (curve.value / last.value) ** slope
    ax.loglog(curve.value, predicted, "--", color=style["color"], linewidth=0.8)
