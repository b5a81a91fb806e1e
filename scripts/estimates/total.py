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
from eitshape.plotting.style import line_style, page_figure
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.theory import TOTAL_POWER, bump, bump_norm, bump_projection, final_estimate
from eitshape_workflow.figures.studies import label_axes, legend_below, lettered, write_study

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
    figure, [axes] = page_figure(1, 3, 2.5)
    table = table.assign(estimate=final_estimate(table))
    labels = {"m": "currents m", "h": "mesh size h", "noise": "noise δ"}
    terms = {"total": "the whole error", "projection": "‖κ − Πκ‖", "discretisation": "‖κᵣ − κᵣʰ‖"}
    for ax, (name, label) in zip(axes, labels.items()):
        rows = table[table.varied == name]
        for index, (term, words) in enumerate(terms.items()):
            ax.loglog(rows[name], rows[term], **line_style(index), label=words)
        ax.loglog(rows[name], rows.estimate, "k--", linewidth=0.9, label="the final estimate")
        ax.set(ylim=(2e-3, 2))
        label_axes(ax, label, "L² error", "", ticks=None if name == "noise" else VARIED[name][::2])
        ax.label_outer()
    return lettered(legend_below(figure, columns=4))


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"total": table}, {"total": draw(table)})
