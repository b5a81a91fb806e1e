"""Stated probabilities against how often they came true."""

import pandas as pd
from matplotlib.figure import Figure

from eitshape.plotting.style import line_style, new_figure


def calibration_figure(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = new_figure(1, 1, 3.8, 3.8)
    ax.plot([0, 100], [0, 100], color="0.6", linewidth=0.8, label="as stated")
    for index, (half, rows) in enumerate(table.groupby("half")):
        ax.plot(rows["stated"], rows["observed"], label=half, **line_style(index))
    ax.set(xlabel="stated probability of a pixel, %", ylabel="pixels that are of that kind, %", aspect=1)
    ax.legend(frameon=False)
    return figure
