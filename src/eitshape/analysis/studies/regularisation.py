"""‖Pκ − κ_r‖ over α and δ, beside the paper's bound with the claimed and with the true eigenvalues."""

import numpy as np
import pandas as pd

from eitshape.analysis.estimates import claimed_eigenvalues, regularisation_bound
from eitshape.analysis.targets import bump_target
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha

M = 32


def table() -> pd.DataFrame:
    target = bump_target(0, M)
    data = target.data(M)
    spectra = {"claimed_bound": claimed_eigenvalues(M), "true_bound": zernike.eigenvalues(M)}
    tables = []
    for noise in (float(f"1e-{digits}") for digits in range(1, 9)):
        alphas = np.append(np.logspace(-16, 0, 33), paper_alpha(M, noise))
        columns = {"noise": noise, "alpha": alphas, "paper_rule": alphas == alphas[-1]}
        columns["error"] = target.noise_errors(M, noise, alphas)
        for name, eigenvalues in spectra.items():
            columns[name] = regularisation_bound(alphas, noise, eigenvalues, float(np.linalg.norm(data)))
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
