"""The least error that any method can promise, beside what is proved of the paper's method."""

from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eitshape.plotting.style import COLOURS, page_figure
from eitshape_workflow.estimates.optimality import JACKSON, Twins, upper_bound
from eitshape_workflow.figures.studies import label_axes, legend_below, lettered, write_study
from eitshape_workflow.notation import printed

CURRENTS = (4, 8, 16, 32, 64, 96)
MOST_LIMITING = 32  # currents; with more, even the least noise is what limits the upper bound
NOISES = [float(f"1e-{digits}") for digits in (2, 3, 4, 6, 8, 10, 12, 14)]


def measure() -> pd.DataFrame:
    """Returns a row for each case in the range δ ≤ 1/m², where the theorem covers the paper's α."""
    rows = []
    for smoothness, m, noise in product(JACKSON, CURRENTS, NOISES):
        if noise <= 1 / m**2:
            twins = Twins(smoothness, m, noise)
            row = {"smoothness": smoothness, "m": m, "noise": noise}
            row |= {"lower": twins.lower_bound, "error": twins.error()}
            rows.append(row | {"upper": upper_bound(smoothness, m, noise), "data_gap": twins.data_gap})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, axes = page_figure(2, 2, 1.85)
    table = table.assign(digits=-np.log10(table.noise))
    for (by_m, by_noise), (smoothness, rows) in zip(axes, table.groupby("smoothness")):
        by_noise.sharey(by_m)
        at_least_noise = rows[(rows.noise == min(NOISES)) & (rows.m <= MOST_LIMITING)].set_index("m")
        at_most_currents = rows[rows.m == max(CURRENTS)].set_index("digits")
        _draw_bounds(by_m, at_least_noise, "currents m", f"s = {smoothness}, δ = {printed(min(NOISES))}")
        _draw_bounds(by_noise, at_most_currents, "log₁₀(1/δ)", f"s = {smoothness}, m = {max(CURRENTS)}")
    return lettered(legend_below(figure, columns=1))


def _draw_bounds(ax: Axes, rows: pd.DataFrame, label: str, title: str) -> None:
    """Draws both bounds and the error against the index of the rows."""
    ax.fill_between(rows.index, rows.lower, rows.upper, color="0.93")
    ax.loglog(rows.upper, color=COLOURS[1], label="upper bound for the paper's method")
    ax.loglog(rows.lower, color=COLOURS[0], label="lower bound for every method")
    ax.loglog(rows.error, "k.", label="error of the paper's method on the two κ")
    label_axes(ax, label, "L² error", title, ticks=rows.index)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"lower_bound": table}, {"lower_bound": draw(table)})
