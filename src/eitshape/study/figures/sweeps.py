"""Heat maps and error curves from a sweep's summary."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.plotting.style import MAGNITUDE, line_style, new_figure, percent, plain, plain_log_ticks
from eitshape.study.columns import JOB

MOST_PANELS = 48
AXES = {"m": "currents or electrodes m", "h": "mesh size h", "noise": "noise δ"}
LABELS = {"l2_error": "relative L² error", "dice": "Dice"}


def heat_maps(summary: pd.DataFrame, score: str) -> Figure:
    """Noise against α, on one colour scale."""
    values = summary[f"{score}_mean"]
    # An α far too small gives errors without bound, which would take up the whole scale.
    low, high = values.min(), max(min(values.max(), 1), values.min() + 0.01)
    figure, panels = _panels(summary, [*JOB, "noise_model"])
    for ax, rows in panels:
        grid = rows.pivot(index="noise", columns="alpha_setting", values=f"{score}_mean")
        grid = grid[
            sorted(grid.columns, key=lambda name: (_is_rule(name), 0 if _is_rule(name) else float(name)))
        ]
        shown = ax.imshow(
            grid, MAGNITUDE + "_r" * (score != "dice"), vmin=low, vmax=high, aspect="auto", origin="lower"
        )
        ax.set_xticks(range(grid.shape[1]), grid.columns, rotation=60, ha="right", fontsize=7)
        ax.set_yticks(range(len(grid)), map(percent, grid.index), fontsize=7)
    figure.colorbar(
        shown,
        ax=figure.axes,
        label=f"mean {LABELS[score]}",
        shrink=0.8,
        extend="max" if values.max() > high else "neither",
    )
    figure.supxlabel("α")
    figure.supylabel("noise δ")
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
            ax.plot([], [], str(line_style(index)["marker"]), color="black", fillstyle="none", label=rule)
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
        ax.yaxis.set_major_formatter("{x:.2g}")
        ax.yaxis.set_minor_formatter("{x:.2g}")
    return _finished(figure, AXES[axis], "least mean relative L² error")


def _is_rule(setting: str) -> bool:
    return not setting[0].isdecimal()


def _panels(summary: pd.DataFrame, keys: list[str]) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    varying = [key for key in keys if key == "shape" or summary[key].nunique() > 1]
    groups = list(summary.groupby(varying, sort=False))
    shown = groups[:MOST_PANELS]
    per_shape = len(groups) // summary["shape"].nunique()
    columns = per_shape if 1 < per_shape <= 8 else min(len(shown), 4)
    figure, axes = new_figure(int(np.ceil(len(shown) / columns)), columns, 2.5 + 1.2 / columns, 2.5)
    if len(shown) < len(groups):
        figure.suptitle(f"The first {len(shown)} of {len(groups)} cases; summary.csv has all")
    for ax in axes.ravel()[len(shown) :]:
        ax.remove()
    for ax, (values, _) in zip(axes.flat, shown):
        parts = [str(v) if isinstance(v, str) else f"{key} = {v}" for key, v in zip(varying, values)]
        ax.set_title(
            plain("\n".join(", ".join(parts[start : start + 3]) for start in range(0, len(parts), 3))), y=1
        )
    return figure, zip(axes.flat, (rows for _, rows in shown))


def _finished(figure: Figure, x: str, y: str) -> Figure:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.supxlabel(x, fontsize=10)
    figure.supylabel(y, fontsize=10)
    return figure
