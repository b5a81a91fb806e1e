"""How far the data of a disk are from S(κ), against its contrast. All in closed form."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.forward.closed_forms import eccentric_disk
from eitshape.geometry.phantom import kappa_of
from eitshape.inverse import zernike
from eitshape.plotting.style import line_style, page_figure
from eitshape_workflow.estimates.theory import CENTER, RADIUS, bump_projection
from eitshape_workflow.figures.studies import draw_slope, label_axes, lettered, write_study

M = 32
CONDUCTIVITIES = (1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0)


def measure() -> pd.DataFrame:
    unit = zernike.linear_data_of(bump_projection(0, M)).ravel()
    rows = []
    for sigma in CONDUCTIVITIES:
        data = eccentric_disk(CENTER, RADIUS, sigma, M).ravel()
        models = {
            "difference": (sigma - 1) * unit,
            "saturating": kappa_of(np.array(sigma)) * unit,
        }
        errors = {name: np.linalg.norm(model - data) / np.linalg.norm(data) for name, model in models.items()}
        rows.append({"conductivity": sigma} | errors)
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 3.2)
    names = {"difference": "κ = σ − 1", "saturating": "κ = 2(σ − 1)/(σ + 1)"}
    contrast = table.conductivity - 1
    for index, (column, label) in enumerate(names.items()):
        ax.loglog(contrast, table[column], **line_style(index), label=label)
    draw_slope(ax, contrast[::-1], table.difference.iloc[0], 1)
    label_axes(ax, "contrast σ − 1", "‖V − S(κ)‖ / ‖V‖", "a disk of radius 0.25 at (0.3, 0.3)")
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"linearisation": table}, {"linearisation": draw(table)})
