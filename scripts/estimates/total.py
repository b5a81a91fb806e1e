"""‖κ − κ_r^h‖ and its three terms, as each of m, δ and h varies alone."""

from functools import partial

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.api.reconstructor import Reconstructor
from eitshape.forward.noise import add_noise
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.spaces import Space
from eitshape.plotting.style import line_style
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.theory import TOTAL_POWER, bump, bump_norm, bump_projection
from eitshape_workflow.figures.studies import label_axes, lettered, share_legend, three_panels, write_study

BASE = {"m": 32, "noise": 0.01, "h": 0.04}
VARIED = {
    "m": (8, 16, 24, 32, 48),
    "noise": (1e-1, 1e-2, 1e-3, 1e-4, 1e-6),
    "h": (0.32, 0.16, 0.08, 0.04, 0.02),
}


def measure() -> pd.DataFrame:
    cases = [(name, BASE | {name: value}) for name, values in VARIED.items() for value in values]
    return pd.DataFrame(
        {"varied": name} | case | _terms(int(case["m"]), case["noise"], case["h"]) for name, case in cases
    )


def _terms(m: int, noise: float, h: float) -> dict[str, float]:
    projection = bump_projection(TOTAL_POWER, m)
    alpha = paper_alpha(m, noise)
    space = Space(disk_mesh(h))
    data = add_noise(zernike.linear_data_of(projection), noise, seed=0)
    regularised = zernike.regularised(data, alpha)
    discrete = Reconstructor(MatrixProblem(space, m)).reconstruct(data, alpha=alpha).images.coefficients[0]
    return {
        "projection": np.sqrt(bump_norm(TOTAL_POWER) ** 2 - projection @ projection),
        "regularisation": float(np.linalg.norm(projection - regularised)),
        "discretisation": space.distance(discrete, partial(zernike.evaluate, regularised), 3),
        "total": space.distance(discrete, partial(bump, power=TOTAL_POWER)),
    }


def draw(table: pd.DataFrame) -> Figure:
    figure, axes = three_panels()
    terms = ["projection", "regularisation", "discretisation"]
    for ax, (name, label) in zip(axes, {"m": "currents m", "noise": "noise δ", "h": "mesh size h"}.items()):
        rows = table[table.varied == name]
        for index, term in enumerate([*terms, "total"]):
            ax.loglog(rows[name], rows[term], **line_style(index), label=term)
        ax.loglog(rows[name], rows[terms].sum(axis=1), "k--", linewidth=0.9, label="sum of the three")
        fixed = (f"{key} = {rows[key].iloc[0]:g}" for key in ("m", "noise", "h") if key != name)
        label_axes(ax, label, "L² error", ", ".join(fixed).replace("noise", "δ"), plain_ticks=name != "noise")
    return lettered(share_legend(figure))


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(table, draw(table), snakemake.output.tables, snakemake.output.figures)
