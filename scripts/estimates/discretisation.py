"""‖κ_r − κ_r^h‖ against h, for each degree."""

from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.spaces import DEGREES, Space
from eitshape.plotting.style import line_style, page_figure
from eitshape_workflow.estimates.targets import bump_target
from eitshape_workflow.figures.studies import draw_slope, label_axes, lettered, write_study

CURRENTS = (8, 32)
SIZES = (0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025)


def measure() -> pd.DataFrame:
    rows, target, meshes = [], bump_target(0, max(CURRENTS)), [disk_mesh(h) for h in SIZES]
    spaces = [Space(mesh, degree) for mesh, degree in product(meshes, DEGREES)]
    for m, space in product(CURRENTS, spaces):
        side = np.sqrt(4 / np.sqrt(3) * space.mesh.volumes.mean())  # of an equilateral cell of the mean area
        row = {"m": m, "degree": space.degree, "h": side, "cells": len(space.mesh.cells)}
        rows.append(row | {"error": target.mesh_error(space, m)})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, [axes] = page_figure(1, 2, 2.4)
    for ax, (m, rows) in zip(axes, table.groupby("m")):
        for degree, curve in rows.groupby("degree"):
            ax.loglog(curve.h, curve.error, **line_style(degree), label=f"k = {degree}")
            draw_slope(ax, curve.h, curve.error.iloc[-1], degree + 1)
        label_axes(ax, "mean edge h", "‖κᵣ − κᵣʰ‖", f"m = {m}", ticks=(0.03, 0.06, 0.1, 0.2))
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"discretisation": table}, {"discretisation": draw(table)})
