"""The error along each axis of the grid that varies."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.plotting.style import (
    line_style,
    percent,
    plain,
    plain_log_ticks,
)
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import (
    AXES,
    PANELS,
    SWEEP_DPI,
    Look,
    case_panels,
    finish,
    is_rule,
    read_cases,
)
from eitshape_workflow.statistics import half_width

BARS = "Bars: 95 % intervals over the seeds"


def draw_all(task: Mapping[str, Any], summary: str) -> None:
    cases = read_cases(summary, task)
    for axis, paths in task["outputs"].items():
        save_figure(error_curves(cases, axis, Look(task)), *paths, dpi=SWEEP_DPI)


def error_curves(summary: pd.DataFrame, axis: str, look: Look) -> Figure:
    return alpha_curves(summary, look) if axis == "alpha" else least_error_curves(summary, axis, look)


def bars_of(rows: pd.DataFrame) -> pd.Series:
    return half_width(rows.l2_error_std, rows.seeds)


def alpha_curves(summary: pd.DataFrame, look: Look | None = None) -> Figure:
    """Lines for fixed α; each rule is a hollow mark at its median α."""
    figure, panels = case_panels(summary, PANELS, look)
    noises, rules = sorted(set(summary.noise)), sorted(filter(is_rule, set(summary.alpha_setting)))
    for ax, rows in panels:
        for noise, curve in rows.sort_values("alpha_median").groupby("noise"):
            colour, fixed = (
                line_style(noises.index(noise))["color"],
                curve[~curve.alpha_setting.map(is_rule)],
            )
            ax.errorbar(
                fixed.alpha_median,
                fixed.l2_error_mean,
                bars_of(fixed),
                fmt=".-",
                color=colour,
                label=f"δ = {percent(noise)}",
            )
            for index, rule in enumerate(rules):
                point, marker = curve[curve.alpha_setting == rule], str(line_style(index)["marker"])
                ax.plot(point.alpha_median, point.l2_error_mean, marker, color=colour, fillstyle="none")
        for index, rule in enumerate(rules):
            ax.plot(
                [], [], str(line_style(index)["marker"]), color="black", fillstyle="none", label=plain(rule)
            )
        ax.set(xscale="log", ylim=(0, 1.2))
    return finish(figure, f"α\n{BARS}", "mean relative L² error")


def least_error_curves(summary: pd.DataFrame, axis: str = "m", look: Look | None = None) -> Figure:
    """The error under the grid's best α setting, against m, h or the noise."""
    lines = "m" if axis == "noise" else "noise"
    figure, panels = case_panels(summary, [name for name in PANELS if name not in (axis, lines)], look)
    values = sorted(set(summary[lines]))
    for ax, rows in panels:
        for value, curve in rows[rows[axis] > 0].groupby(lines):
            label = f"m = {value}" if lines == "m" else f"δ = {percent(value)}"
            best = curve.sort_values([axis, "l2_error_mean"]).drop_duplicates(axis)
            ax.errorbar(
                best[axis], best.l2_error_mean, bars_of(best), **line_style(values.index(value)), label=label
            )
        # An empty body has no relative error, and so nothing to put on these scales.
        ax.set(xscale="log", yscale="log" if (rows.l2_error_mean > 0).any() else "linear")
        if not (rows.l2_error_mean > 0).any():
            ax.set_xlim(rows[axis][rows[axis] > 0].min() / 2, rows[axis].max() * 2)
        plain_log_ticks(ax, rows[axis][rows[axis] > 0])
        ax.yaxis.set_major_formatter("{x:g}")
        low, high = ax.get_ylim()
        ax.yaxis.set_minor_formatter("{x:g}" if high < 10 * low else "")
    return finish(figure, f"{AXES[axis]}\n{BARS}", "mean relative L² error, at the best α of the grid")


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_all(task, snakemake.input[0])
