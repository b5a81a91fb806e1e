"""The accuracy of each method against its time."""

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import page_figure, percent, plain
from eitshape_workflow.figures.layout import finish, keys_of
from eitshape_workflow.figures.methods import HOLLOW_MARKS, Look
from eitshape_workflow.figures.saving import save_figure

MOST_NOISES = 4


def accuracy_against_time(comparison: pd.DataFrame, look: Look | None = None) -> Figure:
    """A panel for each level of noise, and in it a mark for each row of comparison.csv. None is averaged."""
    look = look or Look({})
    score = "dice" if comparison.dice_mean.notna().any() else "dice_half_peak"
    noises = sorted(set(comparison.noise), reverse=True)[:MOST_NOISES]
    figure, [axes] = page_figure(1, len(noises), 2.4)
    for ax, noise in zip(axes, noises):
        ax.sharey(axes[0])
        rows = comparison[comparison.noise == noise]
        for method, marks in rows.groupby(rows.method.map(look.method), sort=False):
            style = look.style(method) | {
                "linestyle": "none",
                "capsize": 2,
                "label": plain(look.name(method)),
            }
            means, half = marks[f"{score}_mean"], marks[f"{score}_half_width"]
            ax.errorbar(marks.seconds, means, [half.clip(upper=means), half.clip(upper=1 - means)], **style)
            if score == "dice":
                ax.plot(marks.seconds, marks.dice_half_peak_mean, **look.hollow_style(method))
        ax.set(xscale="log", title=f"δ = {percent(noise)}")
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.tick_params(labelsize="x-small", labelleft=ax is axes[0])
        ax.grid(alpha=0.25)
    several = comparison.duplicated(["method", "noise"]).any()
    caption = "Bars: 95 % intervals over the scenes."
    caption += " A mark for each α or other setting." if several else ""
    caption += f" {HOLLOW_MARKS}." if score == "dice" else ""
    x = "seconds for one more κ, after the set-up"
    return finish(figure, x, f"mean {look.name(score)}", caption, keys_of(figure))


if __name__ == "__main__":
    with running(snakemake) as task:
        save_figure(accuracy_against_time(read_table(snakemake.input[0]), Look(task)), *snakemake.output)
