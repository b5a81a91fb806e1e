"""The errors of a convergence table, with a line of panels for each shape."""

import textwrap

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import letter_panels, line_style, page_figure, plain, plain_log_ticks
from eitshape_workflow.figures.saving import save_figure

MOST_CASES = 24
CASE_KEYS = ("shape", "domain", "alpha_setting", "penalty")
_LABELS = {
    "h": ("mesh size h", "‖κᵣ − κᵣʰ‖ / ‖κᵣ‖"),
    "m": ("currents m", "‖κ − Πκ‖ / ‖κ‖"),
    "noise": ("noise δ", "‖Πκ − κᵣ‖ / ‖Πκ‖"),
}


def convergence_figure(table: pd.DataFrame) -> Figure:
    keys = [key for key in CASE_KEYS if key == "shape" or key in table and table[key].nunique() > 1]
    table = table.assign(case=table[keys].agg(", ".join, axis=1))
    cases, studies = table.case.unique()[:MOST_CASES], table.varied.unique()
    figure, axes = page_figure(len(cases), len(studies), 2.5)
    for (line, column), ax in np.ndenumerate(axes):
        rows = table[(table.case == cases[line]) & (table.varied == studies[column])]
        for index, (_, curve) in enumerate(rows.groupby("degree", dropna=False)):
            _draw_curve(ax, curve, index)
        x, y = _LABELS[studies[column]]
        ax.set(xlabel=x, ylabel=y, title=plain(textwrap.fill(cases[line], 24)))
        ax.tick_params(labelsize="x-small", which="both")
        ax.grid(alpha=0.25)
        ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.4, -0.32), fontsize="x-small")
        if studies[column] != "noise":
            plain_log_ticks(ax, rows.value.unique())
    letter_panels(axes.flat)
    figure.suptitle("Dashed: the order that the paper's estimate predicts", fontsize="medium")
    return figure


def _draw_curve(ax: Axes, curve: pd.DataFrame, index: int) -> None:
    last, style = curve.iloc[-1], line_style(index)
    degree = f"k = {last.degree:.0f}: " if last.varied == "h" else ""
    label = f"{degree}{last.fitted_order:.2f} for {last.expected:g}, {last.verdict}"
    ax.loglog(curve.value, curve.error, **style, label=label)
    slope = -last.expected if last.varied == "m" else last.expected
    predicted = 0.8 * last.error * (curve.value / last.value) ** slope
    ax.loglog(curve.value, predicted, "--", color=style["color"], linewidth=0.8)


if __name__ == "__main__":
    with running(snakemake):
        save_figure(convergence_figure(read_table(snakemake.input[0])), *snakemake.output)
