"""The score on the tuning seeds against each parameter of each method."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import line_style, page_figure, percent, plain
from eitshape_workflow.calls import family_of
from eitshape_workflow.figures.layout import MOST_ROWS, PANEL_HEIGHTS, finish, fit_text, keys_of
from eitshape_workflow.figures.methods import Look
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.scales import Scale, scales_of
from eitshape_workflow.tuning import SETTING
from eitshape_workflow.views.levels import telling_axes
from eitshape_workflow.views.ticks import EVEN, Ticks

COLUMNS = 3
TICKS_WIDTH = 0.3  # inches, beside each panel


def tuning_figure(table: pd.DataFrame, task: Mapping[str, Any]) -> Figure:
    """A panel for each parameter that varies, with the others at their best for each of its values."""
    look, parameters = Look(task), task["parameters"]
    scale, panels = Scale("") if task["score"] in task["metrics"] else scales_of({})[task["score"]], []
    for family, rows in table.groupby(table.method.map(family_of), sort=False):
        values = pd.DataFrame([parameters[label] for label in rows.method], index=rows.index)
        values = values.assign(**{"α": rows.alpha_setting}).astype(str)
        varied = [name for name in values if values[name].nunique() > 1]
        panels += [(family, name, rows.assign(value=values[name])) for name in varied or ["α"]]
    panels = panels[: COLUMNS * MOST_ROWS]
    columns = min(len(panels), COLUMNS)
    lines = -(-len(panels) // columns)
    figure, axes = page_figure(lines, columns, PANEL_HEIGHTS[columns])
    width = figure.get_figwidth() / columns
    keys = telling_axes(table, [key for key in SETTING if key != "noise" and table[key].nunique() > 1])
    for ax, (family, name, rows) in zip(axes.flat, panels):
        order = list(rows.value.unique())
        ranked = rows.sort_values("mean", ascending=task["better"] == "lower")
        for index, ((noise, *others), curve) in enumerate(ranked.groupby(["noise", *keys])):
            best = curve.drop_duplicates("value").set_index("value").loc[order].reset_index()
            label = ", ".join([f"δ = {percent(noise)}", *map(plain, others)])
            room = best["mean"] - scale.low, scale.high - best["mean"]
            bars = [best.half_width.clip(upper=side.clip(lower=0)) for side in room]
            ax.errorbar(best.index, best["mean"], bars, **line_style(index), label=label)
            if task["score"] == "dice":
                ax.plot(best.dice_half_peak_mean, ":", color=line_style(index)["color"], linewidth=1)
            ax.plot(best["mean"][best.chosen], "o", color="black", fillstyle="none", markersize=8)
        ax.tick_params(labelsize="x-small")
        Ticks(EVEN, range(len(order)), order).put_below(ax, width - TICKS_WIDTH)
        fit_text(ax.set_title("", fontsize="small"), f"{look.name(family)}: {name}", width - TICKS_WIDTH, 3)
    for ax in axes.ravel()[len(panels) :]:
        ax.remove()
    caption = "Circles: the choices. Bars: 95 % intervals over the tuning scenes."
    caption += " Dotted: Dice at half the peak." if task["score"] == "dice" else ""
    x = "each parameter, with the others at their best"
    return finish(figure, x, f"mean {look.name(task['score'])}", caption, keys_of(figure))


if __name__ == "__main__":
    with running(snakemake) as task:
        figure = tuning_figure(read_table(snakemake.input[0]), task)
        save_figure(figure, *snakemake.output, slack=ABSOLUTE.get(task["score"], 0))
