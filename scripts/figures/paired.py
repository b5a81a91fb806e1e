"""The paired difference of each method from the baseline, with its interval."""

import textwrap

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.results.exports import read_table
from eitshape.plotting.style import page_figure, percent, plain
from eitshape_workflow.figures.layout import finish
from eitshape_workflow.figures.methods import HOLLOW_MARKS, Look
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.regression.tables import ABSOLUTE
from eitshape_workflow.statistics import BESIDE, PAIRED
from eitshape_workflow.views.levels import telling_axes

MOST_NOISES, MOST_LINES = 4, 24  # that fit a page
LINE_HEIGHT = 0.22  # inches
LABEL_WIDTH = 30  # letters
HOLLOW_OFFSET = 0.3  # lines


def paired_figure(table: pd.DataFrame, baseline: str, score: str, look: Look) -> Figure:
    settings = telling_axes(table, [key for key in table if key not in (*PAIRED, *BESIDE)])
    table = table.assign(method=table.method.map(look.method))
    words = [
        ", ".join([look.name(row["method"]), *(str(row[key]) for key in settings)])
        for _, row in table.iterrows()
    ]
    table = table.assign(line=words)
    lines, noises = list(table.line.unique()), sorted(set(table.noise), reverse=True)
    shown = lines[:MOST_LINES]
    labels = [plain(textwrap.fill(line, LABEL_WIDTH, max_lines=2, placeholder="…")) for line in shown]
    figure, [axes] = page_figure(1, min(len(noises), MOST_NOISES), 0.7 + LINE_HEIGHT * len(shown))
    for ax, noise in zip(axes, noises):
        ax.sharex(axes[0])
        for row in table[(table.noise == noise) & table.line.isin(shown)].itertuples():
            bars = [[row.difference - row.low], [row.high - row.difference]]
            ax.errorbar(row.difference, shown.index(row.line), xerr=bars, capsize=2, **look.style(row.method))
            if score == "dice":
                place = shown.index(row.line) + HOLLOW_OFFSET
                ax.plot(row.dice_half_peak_difference, place, **look.hollow_style(row.method))
        ax.axvline(0, color="0.3", linewidth=0.8)
        ax.set(title=f"δ = {percent(noise)}", ylim=(len(shown) - 0.5, -0.5))
        ax.set_yticks(range(len(shown)), labels if ax is axes[0] else [""] * len(shown), fontsize="small")
        ax.tick_params("x", labelsize="x-small")
        ax.grid(alpha=0.25)
    counts = " to ".join(map(str, sorted({table.n.min(), table.n.max()})))
    cut = ". paired.csv has more" if len(shown) < len(lines) or len(axes) < len(noises) else ""
    label = f"{look.name(score)}, less that of {look.name(baseline)}"
    caption = f"Means with 95 % intervals over n = {counts} scenes{cut}."
    return finish(figure, label, caption=caption + (f" {HOLLOW_MARKS}." if score == "dice" else ""))


if __name__ == "__main__":
    with running(snakemake) as task:
        baseline, score = task["comparison"]["baseline"], task["comparison"]["score"]
        figure = paired_figure(read_table(snakemake.input[0]), baseline, score, Look(task))
        save_figure(figure, *snakemake.output, slack=ABSOLUTE.get(score, 0))
