"""Draws where the claims about the paper's examples hold."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.common.arrays import Array
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import ring
from eitshape.plotting.images import Panel, panel_grid
from eitshape.plotting.style import page_figure
from eitshape.shapes.half_peak import half_peak_shapes
from eitshape.shapes.shape import Shape
from eitshape_workflow.estimates.choices import CLAIMS, LOOP_HOLES, LOOP_WIDTHS, loop_name
from eitshape_workflow.figures.studies import lettered
from eitshape_workflow.notation import percentage


def choices_figure(cases: pd.DataFrame) -> Figure:
    """Draws the share of the cases in which each claim holds, by conductivity and by kind of noise."""
    figure, [axes] = page_figure(1, 2, 2.7)
    for ax, (choice, title) in zip(axes, {"conductivity": "conductivity", "noise_model": "noise"}.items()):
        values = cases[choice].unique()
        shares = cases.pivot_table("share", "claim", choice).loc[list(CLAIMS), values].to_numpy()
        ax.imshow(shares, "Blues", vmin=0, vmax=1, aspect="auto")
        for (row, column), share in np.ndenumerate(shares):
            colour = "white" if share > 0.6 else "black"
            ax.text(column, row, f"{100 * share:.0f}", ha="center", va="center", color=colour, size="small")
        ax.set_yticks(range(len(CLAIMS)), CLAIMS.values(), size="small")
        if choice == "conductivity":
            ax.set_xticks(range(len(values)), [f"{value:g}" for value in values], size="small")
        else:
            ax.set_xticks(range(len(values)), values, size="small", rotation=35, ha="right")
        ax.set(title=f"by {title}")
        ax.label_outer(remove_inner_ticks=True)
    axes[0].set_ylabel("example and claim")
    return lettered(figure)


def loops_figure(images: Mapping[str, Array], shares: Mapping[str, float]) -> Figure:
    """Draws an image of each loop, under the share of its cases in which it is found."""
    lines = []
    for width in LOOP_WIDTHS:
        panels = []
        for hole in LOOP_HOLES:
            name = loop_name(hole, width)
            title = f"{hole:g} to {hole + width:g}\nfound in {percentage(shares[name])}"
            true = [Shape(ring(0, hole, hole + width), 1.0)]
            panels.append(Panel(title, images[name], half_peak_shapes(images[name]), true))
        lines.append((Medium(), panels))
    return panel_grid(lines, peak=max(image.max() for image in images.values()), found="half the peak")
