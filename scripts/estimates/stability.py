"""‖κ − κ_r‖ beside the bound that does hold, by smoothness, by rule, and for white and worst noise."""

from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.forward.noise import add_noise
from eitshape.inverse import zernike
from eitshape_workflow.estimates.stability import RULES, Estimate
from eitshape_workflow.estimates.theory import bump_norm, bump_projection
from eitshape_workflow.figures.studies import draw_error_and_bound, write_study

M = 96  # so many that the noise, and not m, limits the degree that is seen
NOISES = [float(f"1e-{digits}") for digits in range(1, 13)]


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
    shown = table.query("alpha_rule == 'paper' and noise_model == 'white' and noise <= 0.01")
    titles = {f"s = {smoothness:g}": smoothness for smoothness in shown.smoothness.unique()}
    return draw_error_and_bound({title: shown[shown.smoothness == s] for title, s in titles.items()}, titles)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"stability": table}, {"stability": draw(table)})
