"""‖κ − κ_r‖ against δ under the paper's α, for a polynomial κ. That meets the source condition κ = S*w."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.forward.noise import add_noise
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.plotting.style import COLOURS, line_style, page_figure
from eitshape_workflow.estimates.stability import Estimate
from eitshape_workflow.estimates.theory import bump_norm, bump_projection
from eitshape_workflow.figures.studies import draw_slope, label_axes, write_study

M, DEGREE = 32, 3
NOISES = [float(f"1e-{digits}") for digits in range(2, 13)]


def measure() -> pd.DataFrame:
    polynomial, _ = Estimate(bump_projection(2, M), bump_norm(2)).source(DEGREE)
    estimate = Estimate(polynomial, float(np.sqrt(polynomial @ polynomial)))
    estimate.unseen = 0.0  # and not the rounding of a difference
    data, rows = zernike.linear_data_of(polynomial), []
    for noise in NOISES:
        alpha, size = paper_alpha(M, noise), noise * float(np.linalg.norm(data))
        errors = {"error": float(estimate.error(zernike.regularised(add_noise(data, noise, seed=0), alpha)))}
        errors |= {"worst_error": estimate.worst_error(alpha, size), "bound": estimate.bound(alpha, size)}
        rows.append({"noise": noise, "alpha": alpha} | {key: errors[key] / estimate.norm for key in errors})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 3.2)
    ax.loglog(table.noise, table.error, **line_style(0), label="white noise")
    ax.loglog(table.noise, table.worst_error, **line_style(1), label="the worst noise")
    ax.loglog(table.noise, table.bound, "--", color=COLOURS[2], label="the bound")
    draw_slope(ax, table.noise, table.error.iloc[-1], 0.5)
    label_axes(ax, "noise δ", "‖κ − κᵣ‖ / ‖κ‖", f"a polynomial of degree {DEGREE}, with the paper's α")
    return figure


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"source_condition": table}, {"source_condition": draw(table)})
