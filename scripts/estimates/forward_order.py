"""The forward solver's relative error against the closed forms."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.continuum import simulate_matrix
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.plotting.style import line_style, page_figure
from eitshape_workflow.figures.studies import draw_slope, label_axes, lettered, write_study

M = 32
# Around small objects the mesh is graded whatever h is, so only large ones show the order in h.
CENTER, RADIUS = 0.12 + 0.1j, 0.72
SIZES = (0.11, 0.08, 0.056, 0.04, 0.028)


def measure() -> pd.DataFrame:
    cases = {
        "concentric": (Inclusion(circle(0, 0.85), 2.0), concentric_layers([0.85], [2.0], M)),
        "eccentric": (Inclusion(circle(CENTER, RADIUS), 2.0), eccentric_disk(CENTER, RADIUS, 2.0, M)),
    }
    rows = []
    for name, (inclusion, exact) in cases.items():
        for h in SIZES:
            error = np.linalg.norm(simulate_matrix(Phantom((inclusion,)), M, h) - exact) / np.linalg.norm(
                exact
            )
            rows.append({"case": name, "h": h, "error": error})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 3.2)
    for index, (case, curve) in enumerate(table.groupby("case")):
        ax.loglog(curve.h, curve.error, **line_style(index), label=f"{case} disk")
    draw_slope(ax, curve.h, curve.error.iloc[-1], 4)
    label_axes(
        ax, "forward mesh size h", "relative error of V", "curved quadratic elements", ticks=(0.03, 0.06, 0.1)
    )
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"forward_order": table}, {"forward_order": draw(table)})
