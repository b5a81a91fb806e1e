"""The accuracy of each method against its time."""

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import (
    line_style,
    new_figure,
    percent,
    plain,
)
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import finish


def accuracy_against_time(comparison: pd.DataFrame) -> Figure:
    """A line for each method, through its levels of noise."""
    figure, [[ax]] = new_figure(1, 1, 6.0, 3.6)
    for index, (method, rows) in enumerate(comparison.groupby("method", sort=False)):
        means = rows.groupby("noise").dice_mean.mean()
        ax.plot([rows.seconds.median()] * len(means), means, **line_style(index), label=plain(method))
    noises = ", ".join(map(percent, sorted(set(comparison.noise))))
    ax.set(xscale="log", title=f"A mark for each level of noise: {noises}")
    ax.grid(alpha=0.25)
    return finish(figure, "seconds for one κ, once the solver is set up", "mean Dice")


if __name__ == "__main__":
    with running(snakemake):
        save_figure(accuracy_against_time(read_table(snakemake.input[0])), *snakemake.output)
