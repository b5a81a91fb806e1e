"""For each score, a map of noise against α."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from eitshape.common.arrays import Array
from eitshape.plotting.style import (
    MAGNITUDE,
    percent,
    plain,
)
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import (
    LABELS,
    PANELS,
    SWEEP_DPI,
    Look,
    case_panels,
    is_rule,
    label_within,
    read_cases,
)
from eitshape_workflow.regression.tables import ABSOLUTE

MOST_NUMBERS, MOST_LINES = 24, 8  # across a page and down a panel, that can still be read
BAR_HEIGHT = 0.8  # of the colour bar, as a share of the panels' height


def draw_all(task: Mapping[str, Any], summary: str) -> None:
    cases = read_cases(summary, task)
    for score, paths in task["outputs"].items():
        save_figure(heat_maps(cases, score, Look(task)), *paths, dpi=SWEEP_DPI, slack=ABSOLUTE.get(score, 0))


def heat_maps(summary: pd.DataFrame, score: str, look: Look | None = None) -> Figure:
    """Noise against α, on one colour scale."""
    look = look or Look({})
    means = summary[f"{score}_mean"]
    values = means[np.isfinite(means)]
    # An α far too small gives errors without bound, which would take up the whole scale.
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    high = max(min(high, 1), low + 0.01) if score in LABELS else high
    if not high - low > 1e-9 * abs(high):  # or else the colour bar would widen the scale of one panel alone
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    figure, panels = case_panels(summary, PANELS, look)
    colours = f"{MAGNITUDE}_r" if score == "l2_error" else MAGNITUDE
    columns = figure.axes[0].get_gridspec().ncols  # type: ignore[union-attr]
    for ax, rows in panels:
        grid = rows.pivot(index="noise", columns="alpha_setting", values=f"{score}_mean")
        grid = grid[
            sorted(grid.columns, key=lambda name: (is_rule(name), 0 if is_rule(name) else float(name)))
        ]
        shown = ax.imshow(grid, colours, vmin=low, vmax=high, aspect="auto", origin="lower")
        ax.set_xticks(
            range(grid.shape[1]), map(plain, grid.columns), rotation=60, ha="right", fontsize="x-small"
        )
        if grid.shape[1] * columns <= MOST_NUMBERS and len(grid) <= MOST_LINES:
            _write_numbers(ax, grid.to_numpy(), shown)
        ax.set_yticks(range(len(grid)), map(percent, grid.index), fontsize="x-small")
    figure.colorbar(
        shown,
        ax=figure.axes,
        label=label_within(f"{look.name(score)}, mean over the seeds", BAR_HEIGHT * figure.get_figheight()),
        shrink=BAR_HEIGHT,
        extend="max" if values.max() > high else "neither",
    )
    figure.supxlabel("α", fontsize="medium")
    figure.supylabel("noise δ", fontsize="medium")
    return figure


def _write_numbers(ax: Axes, values: Array, shown: AxesImage) -> None:
    for (row, column), value in np.ndenumerate(values):
        if np.isfinite(value):
            is_dark = np.mean(shown.cmap(shown.norm(value))[:3]) < 0.45
            text = f"{value:.2f}".removeprefix("0") if 0.1 <= abs(value) < 10 else f"{value:.2g}"
            ax.text(
                column,
                row,
                text,
                ha="center",
                va="center",
                fontsize=5.5,
                color="white" if is_dark else "black",
            )


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_all(task, snakemake.input[0])
