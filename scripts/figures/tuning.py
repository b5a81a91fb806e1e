"""The score on the tuning seeds against each parameter of each method."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import line_style, page_figure, percent, plain
from eitshape_workflow.calls import family_of
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.figures.sweeps import MOST_ROWS, PANEL_HEIGHT, Look, finish
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.tuning import SETTING

COLUMNS = 3


def tuning_figure(table: pd.DataFrame, task: Mapping[str, Any]) -> Figure:
    """A panel for each parameter that varies, with the others at their best for each of its values."""
    look, parameters = Look(task), task["parameters"]
    panels = []
    for family, rows in table.groupby(table.method.map(family_of), sort=False):
        values = pd.DataFrame([parameters[label] for label in rows.method], index=rows.index)
        values = values.assign(**{"α": rows.alpha_setting}).astype(str)
        varied = [name for name in values if values[name].nunique() > 1]
        panels += [(family, name, rows.assign(value=values[name])) for name in varied or ["α"]]
    panels = panels[: COLUMNS * MOST_ROWS]
    columns = min(len(panels), COLUMNS)
    lines = -(-len(panels) // columns)
    figure, axes = page_figure(lines, columns, PANEL_HEIGHT + 0.7 / lines)
    keys = [key for key in SETTING if key != "noise" and table[key].nunique() > 1]
    for ax, (family, name, rows) in zip(axes.flat, panels):
        order = list(rows.value.unique())
        ranked = rows.sort_values("mean", ascending=task["better"] == "lower")
        for index, ((noise, *others), curve) in enumerate(ranked.groupby(["noise", *keys])):
            best = curve.drop_duplicates("value").set_index("value").loc[order].reset_index()
            label = ", ".join([f"δ = {percent(noise)}", *map(plain, others)])
            ax.errorbar(best.index, best["mean"], best.half_width, **line_style(index), label=label)
            if task["score"] == "dice":
                ax.plot(best.dice_half_peak_mean, ":", color=line_style(index)["color"], linewidth=1)
            ax.plot(best["mean"][best.chosen], "o", color="black", fillstyle="none", markersize=8)
        ax.set_xticks(range(len(order)), map(plain, order), fontsize="x-small")
        ax.set_title(f"{look.name(family)}: {plain(name)}", fontsize="small")
        ax.tick_params(labelsize="x-small")
    for ax in axes.ravel()[len(panels) :]:
        ax.remove()
    words = "Circles: the choices. Bars: 95 % intervals over the tuning scenes.\n"
    words += "Other parameters are at their best"
    words += ". Dotted: Dice at half the peak" if task["score"] == "dice" else ""
    return finish(figure, words, f"mean {look.name(task['score'])}")


if __name__ == "__main__":
    with running(snakemake) as task:
        figure = tuning_figure(read_table(snakemake.input[0]), task)
        save_figure(figure, *snakemake.output, slack=ABSOLUTE.get(task["score"], 0))
