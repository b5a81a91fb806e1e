"""The errors of a convergence table, with a line of panels for each shape."""

import textwrap
from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from matplotlib.transforms import offset_copy

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import (
    PAGE_HEIGHT,
    letter_panels,
    line_style,
    page_figure,
    plain,
    plain_log_ticks,
)
from eitshape_workflow.figures.saving import save_figure

LINE_HEIGHT, LEGEND_LINE, LEGEND_BELOW = 1.6, 0.13, 0.3  # inches
CURVE_KEYS = ("currents", "method", "alpha_setting", "penalty", "noise_model")
_LABELS = {
    "h": ("mesh size h", "‖κᵣ − κᵣʰ‖ / ‖κᵣ‖"),
    "m": ("currents m", "‖κ − Πκ‖ / ‖κ‖"),
    "noise": ("noise δ", "‖Πκ − κᵣ‖ / ‖Πκ‖"),
}


def convergence_figure(table: pd.DataFrame) -> Figure:
    """Curves that share a shape, a domain, a norm and a study are on one axis."""
    norms = ["error", *(name.removesuffix("_verdict") for name in table if name.endswith("_verdict"))]
    places = table["shape"] + (", " + table.domain if table.domain.nunique() > 1 else "")
    keys = [key for key in CURVE_KEYS if key in table and table[key].nunique() > 1]
    table = table.assign(place=places, curve=table[keys].astype(str).agg(", ".join, axis=1) if keys else "")
    lines, studies = list(product(table.place.unique(), norms)), table.varied.unique()
    curves = table.groupby(["place", "varied", "curve", "degree"], dropna=False).size()
    # In a row of three panels, a curve's name gets a line of its own.
    has_two_lines = bool(keys) and len(studies) > 2
    legend_lines = curves.groupby(["place", "varied"]).size().max() * (1 + has_two_lines)
    height = LINE_HEIGHT + LEGEND_LINE * legend_lines
    shown = lines[: max(int(PAGE_HEIGHT / height), 1)]
    figure, axes = page_figure(len(shown), len(studies), height + 0.3 / len(shown))
    for (line, column), ax in np.ndenumerate(axes):
        (place, norm), study = shown[line], studies[column]
        rows = table[(table.place == place) & (table.varied == study)]
        for index, (_, curve) in enumerate(rows.groupby(["curve", "degree"], dropna=False, sort=False)):
            _draw_curve(ax, curve, norm, index, has_two_lines)
        x, y = _LABELS[study]
        ax.set(xlabel=x, ylabel=y if norm == "error" else plain(norm), title=plain(textwrap.fill(place, 24)))
        ax.tick_params(labelsize="x-small", which="both")
        ax.grid(alpha=0.25)
        below = offset_copy(ax.transAxes, figure, y=-LEGEND_BELOW)
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.35, 0),
            bbox_transform=below,
            frameon=False,
            fontsize="x-small",
            handlelength=1.2,
        )
        low, high = ax.get_ylim()
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
        if high < 30 * low:  # or else at most one tick would have a label
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 5 * low else range(1, 10)))
        if study != "noise":
            plain_log_ticks(ax, rows.value.unique())
    letter_panels(axes.flat)
    cut = f". The first {len(shown)} of {len(lines)} cases" if len(shown) < len(lines) else ""
    figure.suptitle(f"Dashed: the expected order{cut}", fontsize="medium")
    return figure


def _draw_curve(ax: Axes, curve: pd.DataFrame, norm: str, index: int, has_two_lines: bool) -> None:
    last, style = curve.iloc[-1], line_style(index)
    columns = ["fitted_order", "verdict"] if norm == "error" else [f"{norm}_order", f"{norm}_verdict"]
    order, verdict = last[columns]
    name = ", ".join(filter(None, [last.curve, f"k = {last.degree:.0f}" if last.varied == "h" else ""]))
    separator = ":\n" if has_two_lines else ": "
    label = f"{name}{separator}" if name else ""
    label += f"{order:.2f} for {last.expected:g}, {verdict}"
    ax.loglog(curve.value, curve[norm], **style, label=plain(label))
    slope = -last.expected if last.varied == "m" else last.expected
    predicted = 0.8 * last[norm] * (curve.value / last.value) ** slope
    ax.loglog(curve.value, predicted, "--", color=style["color"], linewidth=0.8)


if __name__ == "__main__":
    with running(snakemake):
        save_figure(convergence_figure(read_table(snakemake.input[0])), *snakemake.output)
