"""Heat maps and error curves from a sweep's summary."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.plotting.style import (
    MAGNITUDE,
    letter_panels,
    line_style,
    new_figure,
    page_figure,
    percent,
    plain,
    plain_log_ticks,
)
from eitshape.study.columns import JOB

MOST_PANELS, MOST_COLUMNS = 48, 5
PANEL_HEIGHT = 1.7  # inches
AXES = {"m": "currents or electrodes m", "h": "mesh size h", "noise": "noise δ"}
LABELS = {"l2_error": "relative L² error", "dice": "Dice"}


def heat_maps(summary: pd.DataFrame, score: str) -> Figure:
    """Noise against α, on one colour scale."""
    values = summary[f"{score}_mean"]
    # An α far too small gives errors without bound, which would take up the whole scale.
    low, high = values.min(), values.max()
    high = max(min(high, 1), low + 0.01) if score in LABELS else high
    figure, panels = _panels(summary, [*JOB, "noise_model"])
    for ax, rows in panels:
        grid = rows.pivot(index="noise", columns="alpha_setting", values=f"{score}_mean")
        grid = grid[
            sorted(grid.columns, key=lambda name: (_is_rule(name), 0 if _is_rule(name) else float(name)))
        ]
        shown = ax.imshow(
            grid, MAGNITUDE + "_r" * (score == "l2_error"), vmin=low, vmax=high, aspect="auto", origin="lower"
        )
        ax.set_xticks(
            range(grid.shape[1]), map(plain, grid.columns), rotation=60, ha="right", fontsize="x-small"
        )
        ax.set_yticks(range(len(grid)), map(percent, grid.index), fontsize="x-small")
    figure.colorbar(
        shown,
        ax=figure.axes,
        label=f"mean {LABELS.get(score, score)}",
        shrink=0.8,
        extend="max" if values.max() > high else "neither",
    )
    figure.supxlabel("α", fontsize="medium")
    figure.supylabel("noise δ", fontsize="medium")
    return figure


def alpha_curves(summary: pd.DataFrame) -> Figure:
    """Lines for fixed α; each rule is a hollow mark at its median α."""
    figure, panels = _panels(summary, [*JOB, "noise_model"])
    noises, rules = sorted(set(summary.noise)), sorted(filter(_is_rule, set(summary.alpha_setting)))
    for ax, rows in panels:
        for noise, curve in rows.sort_values("alpha_median").groupby("noise"):
            colour, fixed = (
                line_style(noises.index(noise))["color"],
                curve[~curve.alpha_setting.map(_is_rule)],
            )
            ax.plot(
                fixed.alpha_median, fixed.l2_error_mean, ".-", color=colour, label=f"δ = {percent(noise)}"
            )
            for index, rule in enumerate(rules):
                point, marker = curve[curve.alpha_setting == rule], str(line_style(index)["marker"])
                ax.plot(point.alpha_median, point.l2_error_mean, marker, color=colour, fillstyle="none")
        for index, rule in enumerate(rules):
            ax.plot(
                [], [], str(line_style(index)["marker"]), color="black", fillstyle="none", label=plain(rule)
            )
        ax.set(xscale="log", ylim=(0, 1.2))
    return _finished(figure, "α", "mean relative L² error")


def least_error_curves(summary: pd.DataFrame, axis: str = "m") -> Figure:
    """The error under the grid's best α setting, against m, h or the noise."""
    lines = "m" if axis == "noise" else "noise"
    figure, panels = _panels(summary, [*(name for name in JOB if name not in (axis, lines)), "noise_model"])
    values = sorted(set(summary[lines]))
    for ax, rows in panels:
        for value, curve in rows[rows[axis] > 0].groupby(lines):
            label = f"m = {value}" if lines == "m" else f"δ = {percent(value)}"
            ax.loglog(curve.groupby(axis).l2_error_mean.min(), **line_style(values.index(value)), label=label)
        plain_log_ticks(ax, rows[axis][rows[axis] > 0])
        ax.yaxis.set_major_formatter("{x:g}")
        low, high = ax.get_ylim()
        ax.yaxis.set_minor_formatter("{x:g}" if high < 10 * low else "")
    return _finished(figure, AXES[axis], "least mean relative L² error")


def score_curves(summary: pd.DataFrame, score: str) -> Figure:
    """A curve for each method and rule on one axis, against the noise, or else against m or h."""
    axis = next((name for name in ("noise", "m", "h") if summary[name].nunique() > 1), "noise")
    rules = summary[summary.alpha_setting.map(_is_rule)]
    summary = rules if len(rules) else summary
    named = [key for key in ("method", "alpha_setting") if summary[key].nunique() > 1] or ["method"]
    summary = summary.assign(curve=summary[named].agg(", ".join, axis=1))
    figure, panels = _panels(summary, [key for key in (*JOB, "noise_model") if key not in (axis, "method")])
    curves = list(summary.curve.unique())
    for ax, rows in panels:
        for name, curve in rows.sort_values(axis, kind="stable").groupby("curve", sort=False):
            ax.plot(curve[axis], curve[f"{score}_mean"], **line_style(curves.index(name)), label=plain(name))
        ax.set_xscale("log" if summary[axis].min() > 0 else "linear")
        plain_log_ticks(ax, rows[axis])
        ax.grid(alpha=0.25)
    return _finished(figure, AXES[axis], f"mean {LABELS.get(score, score)}")


def accuracy_against_time(comparison: pd.DataFrame) -> Figure:
    """A line for each method, through its levels of noise."""
    figure, [[ax]] = new_figure(1, 1, 6.0, 3.6)
    for index, (method, rows) in enumerate(comparison.groupby("method", sort=False)):
        means = rows.groupby("noise").dice_mean.mean()
        ax.plot([rows.seconds.median()] * len(means), means, **line_style(index), label=plain(method))
    noises = ", ".join(map(percent, sorted(set(comparison.noise))))
    ax.set(xscale="log", title=f"A mark for each level of noise: {noises}")
    ax.grid(alpha=0.25)
    return _finished(figure, "seconds for one κ, once the solver is set up", "mean Dice")


def _is_rule(setting: str) -> bool:
    return not setting[0].isdecimal()


def _panels(summary: pd.DataFrame, keys: list[str]) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    varying = [key for key in keys if key == "shape" or summary[key].nunique() > 1]
    groups = list(summary.groupby(varying, sort=False))
    shown = groups[:MOST_PANELS]
    per_shape = len(groups) // summary["shape"].nunique()
    columns = per_shape if 1 < per_shape <= MOST_COLUMNS else 2 if len(shown) == 4 else min(len(shown), 3)
    rows = int(np.ceil(len(shown) / columns))
    figure, axes = page_figure(rows, columns, PANEL_HEIGHT + 0.8 / rows)
    if len(shown) < len(groups):
        figure.suptitle(f"The first {len(shown)} of {len(groups)} cases; summary.csv has all")
    for ax in axes.ravel()[len(shown) :]:
        ax.remove()
    for ax, (values, _) in zip(axes.flat, shown):
        parts = [str(v) if isinstance(v, str) else f"{key} = {v}" for key, v in zip(varying, values)]
        ax.set_title(plain(textwrap.fill(", ".join(parts), 80 // columns)), y=1, fontsize="small")
        ax.tick_params(labelsize="x-small", which="both")
    letter_panels(axes.ravel()[: len(shown)])
    return figure, zip(axes.flat, (rows for _, rows in shown))


def _finished(figure: Figure, x: str, y: str) -> Figure:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.supxlabel(x, fontsize="medium")
    figure.supylabel(y, fontsize="medium")
    return figure
