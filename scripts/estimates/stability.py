"""‖κ − κ_r‖ beside the bound that does hold, by smoothness, by rule, and for white and worst noise."""

from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.forward.noise import add_noise
from eitshape.inverse import zernike
from eitshape.plotting.style import COLOURS
from eitshape_workflow.estimates.stability import RULES, Estimate
from eitshape_workflow.estimates.theory import bump_norm, bump_projection
from eitshape_workflow.figures.studies import label_axes, lettered, share_legend, three_panels, write_study

M = 96  # so many that the noise, and not m, limits the degree that is seen
NOISES = [float(f"1e-{digits}") for digits in range(1, 13)]
LABELS = {"paper": "the paper's α", "higher_power": "α = δ^1.75/m", "square_root": "α = √δ/m"}


def measure() -> pd.DataFrame:
    rows = []
    for power in (0, 1, 2):
        estimate = Estimate(bump_projection(power, M), bump_norm(power))
        data = zernike.linear_data_of(estimate.projection)
        for noise in NOISES:
            alphas = np.array([rule(M, noise) for rule in RULES.values()])
            white = estimate.error(zernike.regularised(add_noise(data, noise, seed=0), alphas))
            size = noise * float(np.linalg.norm(data))
            for (place, rule), model in product(enumerate(RULES), ("white", "worst")):
                alpha = alphas[place]
                error = white[place] if model == "white" else estimate.worst_error(alpha, size)
                row = {"smoothness": power + 0.5, "m": M, "noise": noise, "noise_model": model}
                row |= {"alpha_rule": rule, "alpha": alpha, "error": error / estimate.norm}
                rows.append(row | {"bound": estimate.bound(alpha, size) / estimate.norm})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, axes = three_panels()
    for ax, (smoothness, rows) in zip(axes, table.groupby("smoothness")):
        for colour, (rule, curves) in zip(COLOURS, rows.groupby("alpha_rule", sort=False)):
            white, worst = (curves[curves.noise_model == model] for model in ("white", "worst"))
            digits = -np.log10(white.noise)
            ax.loglog(digits, white.error, ".-", color=colour, label=LABELS[rule])
            ax.loglog(digits, worst.error, ":", color=colour)
            ax.loglog(digits, white.bound, "--", color=colour, linewidth=0.9)
        label_axes(ax, "log₁₀(1/δ)", "‖κ − κᵣ‖ / ‖κ‖", f"s = {smoothness:g}")
        ax.set_xticks([1, 2, 4, 8, 12], ["1", "2", "4", "8", "12"])
        ax.set_xticks([], minor=True)
    figure.suptitle("Solid: white noise. Dotted: the worst noise. Dashed: the bound", fontsize="medium")
    return lettered(share_legend(figure))


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(table, draw(table), snakemake.output.tables, snakemake.output.figures)
