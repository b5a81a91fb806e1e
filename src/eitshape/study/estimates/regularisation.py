"""‖Πκ − κ_r‖ over α and δ, beside the paper's bound with the claimed and with the true eigenvalues."""

from itertools import product

import numpy as np
import pandas as pd

from eitshape.arrays import Array
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.study.estimates.targets import bump_target
from eitshape.study.estimates.theory import claimed_eigenvalues, regularisation_bound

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


def worst_ratio(m: int, eigenvalues: Array) -> float:
    """The largest ‖Πκ − κ_r‖ over the bound (3.18) with these eigenvalues, for several α and δ.

    κ runs through the Zernike basis, and the noise is −δV, which adds to the bias of the regularisation.
    """
    alphas, ratios = np.logspace(-4, 1, 11), []
    for coefficients, noise in product(np.eye(m * m // 4), (1e-1, 1e-3, 1e-5)):
        data = zernike.linear_data_of(coefficients)
        errors = np.linalg.norm(zernike.regularised((1 - noise) * data, alphas) - coefficients, axis=1)
        ratios.append(errors / regularisation_bound(alphas, noise, eigenvalues, float(np.linalg.norm(data))))
    return float(np.max(ratios))
