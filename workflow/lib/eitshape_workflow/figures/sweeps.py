"""The panels and labels of the figures of a sweep."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.plotting.style import (
    letter_panels,
    page_figure,
    plain,
)

MOST_PANELS, MOST_COLUMNS = 48, 5
PANEL_HEIGHT = 1.7  # inches
AXES = {"m": "currents or electrodes m", "h": "mesh size h", "noise": "noise δ"}
LABELS = {"l2_error": "relative L² error", "dice": "Dice", "dice_half_peak": "Dice at half the peak"}
SWEEP_DPI = 150  # these figures have many panels, and would be huge at the usual 200


def is_rule(setting: str) -> bool:
    return not setting[0].isdecimal()


def case_panels(summary: pd.DataFrame, keys: list[str]) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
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


def finish(figure: Figure, x: str, y: str) -> Figure:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.supxlabel(x, fontsize="medium")
    figure.supylabel(y, fontsize="medium")
    return figure
