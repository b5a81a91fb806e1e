"""For each score, a map of noise against α."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import (
    MAGNITUDE,
    percent,
    plain,
)
from eitshape_workflow.columns import JOB
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import LABELS, SWEEP_DPI, case_panels, is_rule
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.tables import cases_of_grid


def draw_all(task: Mapping[str, Any], summary: str) -> None:
    cases = cases_of_grid(read_table(summary), task["grid"])
    for score, paths in task["outputs"].items():
        save_figure(heat_maps(cases, score), *paths, dpi=SWEEP_DPI, slack=ABSOLUTE.get(score, 0))


def heat_maps(summary: pd.DataFrame, score: str) -> Figure:
    """Noise against α, on one colour scale."""
    values = summary[f"{score}_mean"]
    # An α far too small gives errors without bound, which would take up the whole scale.
    low, high = values.min(), values.max()
    high = max(min(high, 1), low + 0.01) if score in LABELS else high
    figure, panels = case_panels(summary, [*JOB, "noise_model"])
    for ax, rows in panels:
        grid = rows.pivot(index="noise", columns="alpha_setting", values=f"{score}_mean")
        grid = grid[
            sorted(grid.columns, key=lambda name: (is_rule(name), 0 if is_rule(name) else float(name)))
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


if __name__ == "__main__":
    with running(snakemake) as task:
        draw_all(task, snakemake.input[0])
