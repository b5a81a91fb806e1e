"""The panels and labels of the figures of a sweep."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import (
    letter_panels,
    line_style,
    page_figure,
    plain,
)
from eitshape_workflow.axes import JOB, NOISE
from eitshape_workflow.calls import calls_of, display_name, family_of, parameter_names

MOST_ROWS, MOST_COLUMNS = 5, 4  # of panels, which then fit a page
PANEL_HEIGHT = 1.65  # inches
AXES = {"m": "currents or electrodes m", "h": "mesh size h", "noise": "noise δ"}
LABELS = {"l2_error": "relative L² error", "dice": "Dice", "dice_half_peak": "Dice at half the peak"}
PANELS = [*JOB, *(name for name in NOISE if name != "noise")]  # these tell the panels of a figure apart
LETTERS_AN_INCH = 13
NO_BREAK = "\N{NO-BREAK SPACE}"
DASHES = ("-", "--", ":", "-.")
HOLLOW_MARKS = "Hollow marks: Dice at half the peak"
SWEEP_DPI = 150  # these figures have many panels, and would be huge at the usual 200


def read_cases(summary: str, task: Mapping[str, Any]) -> pd.DataFrame:
    """Reads the cases of the grid from summary.csv. Each member of a family is a shape, named in full."""
    cases = read_table(summary).query("in_grid")
    parameters, names = cases[parameter_names(task["grid"]["shapes"])].to_dict("index"), []
    for line, shape in cases["shape"].items():
        values = [f"{key} = {_short(value)}" for key, value in parameters[line].items() if pd.notna(value)]
        names.append(", ".join([display_name(shape, task.get("names", {})), *values]) if values else shape)
    return cases.assign(shape=names)


def _short(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def is_rule(setting: str) -> bool:
    return not setting[0].isdecimal()


class Look:
    """The name and the style of each method and rule, which are the same in every figure of a run."""

    def __init__(self, task: Mapping[str, Any]) -> None:
        grid = task.get("grid") or {}
        self.names = task.get("names", {})
        self.tuned = bool(task.get("comparison", {}).get("tune"))
        self._methods = list(dict.fromkeys(map(self.method, calls_of(grid.get("method", [])))))
        self._rules = [label for label in calls_of(grid.get("alpha", [])) if isinstance(label, str)]

    def method(self, label: str) -> str:
        """A tuned method is one curve, whatever parameters were chosen along it."""
        return family_of(label) if self.tuned else label

    def name(self, label: str) -> str:
        return plain(self.names.get(label) or LABELS.get(label) or display_name(label, self.names))

    def style(self, method: str, setting: str = "") -> dict[str, Any]:
        """A method has its colour, and each of its α a kind of line. A single method's rules have colours."""
        if method not in self._methods:
            self._methods.append(method)
        if setting and setting not in self._rules:
            self._rules.append(setting)
        place = self._rules.index(setting) if setting else 0
        if len(self._methods) == 1:
            return line_style(place)
        return line_style(self._methods.index(method)) | {"linestyle": DASHES[place % len(DASHES)]}

    def hollow_style(self, method: str) -> dict[str, Any]:
        """Returns the style of a method's `dice_half_peak`, where that stands beside its `dice`."""
        return self.style(method) | {"linestyle": "none", "fillstyle": "none"}


def case_panels(
    summary: pd.DataFrame, keys: list[str], look: Look | None = None
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    varying = [key for key in keys if key == "shape" or key in summary and summary[key].nunique() > 1]
    groups = list(summary.groupby(varying, sort=False))
    per_shape, look = len(groups) // summary["shape"].nunique(), look or Look({})
    columns = 2 if len(groups) == 4 else min(len(groups), 3)
    if 1 < per_shape <= MOST_COLUMNS + 1:
        columns = per_shape
    if len(groups) > columns * MOST_ROWS:
        columns = max(columns, MOST_COLUMNS)
    shown = groups[: columns * MOST_ROWS]
    rows = int(np.ceil(len(shown) / columns))
    figure, axes = page_figure(rows, columns, PANEL_HEIGHT + 0.8 / rows)
    if len(shown) < len(groups):
        figure.suptitle(f"The first {len(shown)} of {len(groups)} cases; summary.csv has all")
    for ax in axes.ravel()[len(shown) :]:
        ax.remove()
    for ax, (values, _) in zip(axes.flat, shown):
        parts = [
            display_name(v, look.names) if isinstance(v, str) else f"{key} = {v}"
            for key, v in zip(varying, values)
        ]
        ax.set_title(plain(_wrapped(", ".join(parts), 66 // columns)), y=1, fontsize="small")
        ax.tick_params(labelsize="x-small", which="both")
        _pin_label_positions(ax)
    letter_panels(axes.ravel()[: len(shown)])
    return figure, zip(axes.flat, (rows for _, rows in shown))


def _pin_label_positions(ax: Axes) -> None:
    """Keeps Matplotlib from measuring every tick to place the axis labels, which a panel leaves empty."""
    ax.xaxis.set_label_coords(0.5, 0)
    ax.yaxis.set_label_coords(0, 0.5)


def _wrapped(title: str, width: int) -> str:
    """Breaks a title into lines, and keeps each value with its name if they fit one."""
    whole = re.sub(r"(\S+) = (\S+)", lambda match: _unbroken(match[0], width), title)
    return textwrap.fill(whole, width).replace(NO_BREAK, " ")


def _unbroken(words: str, width: int) -> str:
    return words.replace(" ", NO_BREAK) if len(words) <= width else words


def finish(figure: Figure, x: str, y: str) -> Figure:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.supxlabel(label_within(x, figure.get_figwidth()), fontsize="medium")
    figure.supylabel(label_within(y, figure.get_figheight()), fontsize="medium", multialignment="center")
    return figure


def label_within(label: str, inches: float) -> str:
    """Breaks each line of a label so that it fits a length."""
    return "\n".join(textwrap.fill(line, int(LETTERS_AN_INCH * inches)) for line in label.splitlines())
