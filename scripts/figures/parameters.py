"""How often all true objects and no others are found, along each parameter of each family of shapes."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import line_style, percent, plain_log_ticks
from eitshape_workflow.calls import display_name
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import PANELS, SWEEP_DPI, Look, case_panels, finish
from eitshape_workflow.regression.tables import ABSOLUTE

X_LABEL = "value of each panel's parameter\nMeans over the seeds, and over the family's other parameters"
RIGHT = "share with all true objects found, and no others"
WIDE_RANGE = 4  # the largest value over the least, from which an axis may be logarithmic
TICK_GAP = 0.1  # the share of the axis between two ticks, below which their labels may overlap


def parameter_curves(summary: pd.DataFrame, task: Mapping[str, Any]) -> Figure:
    """Draws a panel for each parameter and solver, with a curve for each level of noise."""
    look, score, cases = Look(task), task["score"], summary[summary.in_grid]
    swept = []
    for family, name in task["swept"]:
        own = cases[(cases["shape"] == family) & cases[name].notna()]
        title = f"{display_name(family, look.names)}: {name}"
        swept.append(
            own.assign(shape=title, _value=own[name].astype(float), method=own.method.map(look.method))
        )
    keys = PANELS if look.tuned else [*PANELS, "alpha_setting"]
    figure, panels = case_panels(pd.concat(swept), keys, look)
    noises = sorted(set(cases.noise))
    for ax, rows in panels:
        for noise, curve in rows.groupby("noise"):
            means = curve.groupby("_value")[f"{score}_mean"].mean()
            ax.plot(means, **line_style(noises.index(noise)), label=f"δ = {percent(noise)}")
        values = rows["_value"]
        if _suits_logarithm(values):
            ax.set_xscale("log")
            plain_log_ticks(ax, _spaced_ticks(values))
        ax.set_ylim(-0.05, 1.05)
        ax.grid(alpha=0.25)
    return finish(figure, X_LABEL, RIGHT if score == "right" else look.name(score))


def _spaced_ticks(values: pd.Series) -> list[float]:
    """Returns those values that leave room for each other's labels on a logarithmic axis."""
    least, *others = np.unique(values)
    least_ratio = (values.max() / least) ** TICK_GAP
    ticks = [least]
    for value in others:
        if value >= least_ratio * ticks[-1]:
            ticks.append(value)
    return ticks


def _suits_logarithm(values: pd.Series) -> bool:
    """Tells whether values span a wide range, in steps that are more even as ratios than as differences."""
    distinct = np.unique(values)
    if distinct[0] <= 0 or distinct[-1] < WIDE_RANGE * distinct[0]:
        return False
    as_ratios, as_differences = (
        np.diff(scale).min() / np.ptp(scale) for scale in (np.log(distinct), distinct)
    )
    return bool(as_ratios > as_differences)


if __name__ == "__main__":
    with running(snakemake) as task:
        figure = parameter_curves(read_table(snakemake.input[0]), task)
        save_figure(figure, *snakemake.output, dpi=SWEEP_DPI, slack=ABSOLUTE.get(task["score"], 0))
