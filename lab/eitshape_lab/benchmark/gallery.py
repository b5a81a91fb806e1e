"""Label images of the benchmark, with the methods side by side."""

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch

from eitshape.common.arrays import Array
from eitshape.plotting.style import COLOURS, page_figure, plain

MOST_CASES = 7
GALLERY_DPI = 130  # it has many panels, and would be huge at the usual 200
LINE_HEIGHT, LEGEND_HEIGHT = 0.75, 0.5  # inches
_CREDITS = {
    "KTC2023": "Challenge scores. Data: Räsänen et al., doi:10.5281/zenodo.10986692, CC BY 4.0",
    "KIT4": "Dice, model-labelled outlines. Data: Hauptmann et al., doi:10.5281/zenodo.1203914, CC BY 4.0",
}


def gallery(rows: pd.DataFrame, labels: Array) -> Figure:
    """Evenly spaced cases, not the best ones. `rows` has the methods of each case in turn."""
    methods, credit = (
        list(rows.method.unique()),
        _CREDITS.get(rows.suite.iloc[0], "Simulated; KTC2023 scores"),
    )
    chosen = np.unique(np.linspace(0, len(labels) - 1, MOST_CASES).round().astype(int))
    figure, axes = page_figure(
        len(methods) + 1, len(chosen), LINE_HEIGHT + LEGEND_HEIGHT / (len(methods) + 1)
    )
    colours = ListedColormap(["white", *COLOURS[:2]])
    for column, case in zip(axes.T, chosen):
        own = rows.iloc[case * len(methods) : (case + 1) * len(methods)]
        scores = own.dice if own.suite.iloc[0] == "KIT4" else own.score
        titles = [f"{plain(own.case.iloc[0])}\nlevel {own.level.iloc[0]}", *map("{:.2f}".format, scores)]
        for ax, image, title in zip(column, labels[case], titles):
            ax.imshow(image, colours, vmin=0, vmax=2, extent=(-1, 1, -1, 1), interpolation="nearest")
            ax.add_patch(Circle((0, 0), 1, fill=False, linewidth=0.6, color="0.4", clip_on=False))
            ax.set(xticks=[], yticks=[], frame_on=False)
            ax.set_title(title, fontsize="x-small", pad=2)
    for ax, name in zip(axes[:, 0], ["truth", *methods]):
        ax.set_ylabel(name, fontsize="x-small", labelpad=1)
    handles = [Patch(color=colour, label=kind) for colour, kind in zip(COLOURS, ("resistive", "conductive"))]
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=2,
        frameon=False,
        title=credit,
        title_fontsize="x-small",
    )
    return figure
