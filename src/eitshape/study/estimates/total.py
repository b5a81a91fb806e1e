"""‖κ − κ_r^h‖ and its three terms, as each of m, δ and h varies alone."""

from functools import partial

import numpy as np
import pandas as pd

from eitshape.forward.noise import add_noise
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.spaces import Space
from eitshape.reconstructor import Reconstructor
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.study.estimates.theory import bump, bump_norm, bump_projection

POWER = 2
BASE = {"m": 32, "noise": 0.01, "h": 0.04}
VARIED = {
    "m": (8, 16, 24, 32, 48),
    "noise": (1e-1, 1e-2, 1e-3, 1e-4, 1e-6),
    "h": (0.32, 0.16, 0.08, 0.04, 0.02),
}


def table() -> pd.DataFrame:
    cases = [(name, BASE | {name: value}) for name, values in VARIED.items() for value in values]
    return pd.DataFrame(
        {"varied": name} | case | _terms(int(case["m"]), case["noise"], case["h"]) for name, case in cases
    )


def _terms(m: int, noise: float, h: float) -> dict[str, float]:
    projection = bump_projection(POWER, m)
    alpha = paper_alpha(m, noise)
    space = Space(disk_mesh(h))
    data = add_noise(zernike.linear_data_of(projection), noise, seed=0)
    regularised = zernike.regularised(data, alpha)
    discrete = Reconstructor(MatrixProblem(space, m)).reconstruct(data, alpha=alpha).solution.coefficients[0]
    return {
        "projection": np.sqrt(bump_norm(POWER) ** 2 - projection @ projection),
        "regularisation": float(np.linalg.norm(projection - regularised)),
        "discretisation": space.distance(discrete, partial(zernike.evaluate, regularised), 3),
        "total": space.distance(discrete, partial(bump, power=POWER)),
    }


def estimate(rows: pd.DataFrame) -> pd.Series:
    """The paper's last estimate, Remark 3.3. Its terms in m and h have no constants, and are as measured."""
    data_norms = [np.linalg.norm(zernike.linear_data_of(bump_projection(POWER, m))) for m in rows.m]
    in_noise = (2 * rows.m - 3) * np.sqrt(np.pi * rows.noise) / (1 + rows.noise) * data_norms
    return rows.projection + rows.discretisation + in_noise
