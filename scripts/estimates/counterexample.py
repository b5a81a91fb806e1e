"""A sequence of m and δ along which the error outgrows the paper's final estimate, that of Remark 3.3."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.plotting.style import line_style, page_figure
from eitshape_workflow.estimates.stability import Estimate
from eitshape_workflow.estimates.theory import claimed_noise_term
from eitshape_workflow.estimates.waves import Wave, radial_wave_projection
from eitshape_workflow.figures.studies import label_axes, write_study

CURRENTS = (16, 32, 64, 128, 256)
NOISE_POWER = 8  # δ = m⁻⁸, so that the estimate's term in δ falls as m⁻³
SMOOTHNESS = 2


def measure() -> pd.DataFrame:
    """Returns the error for κ = (1 − 4r²)₊² and the noise −δV, and the estimate in the limit h → 0.

    `sharpened` has the true ‖κ − Πκ‖ in place of the estimate's first term.
    """
    rows, wave = [], Wave(0)
    for m in CURRENTS:
        noise, target = float(m) ** -NOISE_POWER, Estimate(radial_wave_projection(m), wave.norm())
        data = zernike.linear_data_of(target.projection)
        error = float(target.error(zernike.regularised((1 - noise) * data, paper_alpha(m, noise))))
        in_noise = claimed_noise_term(m, noise) * np.linalg.norm(data)
        in_m = ((m - 2) / 2) ** -SMOOTHNESS * wave.norm(SMOOTHNESS)
        row = {"m": m, "noise": noise, "error": error, "estimate": in_m + in_noise}
        rows.append(row | {"sharpened": np.sqrt(target.unseen) + in_noise})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 2.5)
    ax.loglog(table.m, table.error, **line_style(0), label="the error")
    ax.loglog(table.m, table.estimate, "--", **line_style(1), label="the final estimate, with s = 2")
    ax.loglog(
        table.m, table.sharpened, ":", **line_style(2), label="the same, with ‖κ − Πκ‖ as its first term"
    )
    label_axes(ax, "currents m, with δ = m⁻⁸", "‖κ − κᵣ‖", "", ticks=table.m)
    return figure


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"counterexample": table}, {"counterexample": draw(table)})
