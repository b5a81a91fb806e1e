"""‖Pκ − κ_r‖ over α and δ, beside the paper's bound with the claimed and with the true eigenvalues."""

import numpy as np
import pandas as pd

from eitshape.analysis.estimates import bump_projection, claimed_eigenvalues, regularisation_bound
from eitshape.forward.noise import add_noise
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha

M, SEEDS = 32, 5


def table() -> pd.DataFrame:
    projection = bump_projection(0, M)
    data = zernike.linear_data_of(projection)
    spectra = {"claimed_bound": claimed_eigenvalues(M), "true_bound": zernike.eigenvalues(M)}
    tables = []
    for noise in (float(f"1e-{digits}") for digits in range(1, 9)):
        alphas = np.append(np.logspace(-16, 0, 33), paper_alpha(M, noise))
        solutions = np.array(
            [zernike.regularised(add_noise(data, noise, seed), alphas) for seed in range(SEEDS)]
        )
        columns = {"noise": noise, "alpha": alphas, "paper_rule": alphas == alphas[-1]}
        columns["error"] = np.linalg.norm(solutions - projection, axis=2).mean(axis=0)
        for name, eigenvalues in spectra.items():
            columns[name] = regularisation_bound(alphas, noise, eigenvalues, float(np.linalg.norm(data)))
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
