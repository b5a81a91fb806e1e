"""‖κ − κ_r^h‖ and its three terms, as each of m, δ and h varies alone."""

from functools import partial

import numpy as np
import pandas as pd

from eitshape.analysis.estimates import bump, bump_norm, bump_projection
from eitshape.forward.noise import add_noise
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.spaces import Space
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.methods import Solve

POWER = 2
BASE = {"m": 32, "noise": 0.01, "h": 0.04}
VARIED = {
    "m": (8, 16, 24, 32, 48),
    "noise": (1e-1, 1e-2, 1e-3, 1e-4, 1e-6),
    "h": (0.32, 0.16, 0.08, 0.04, 0.02),
}


def table(solve: Solve) -> pd.DataFrame:
    cases = [(name, BASE | {name: value}) for name, values in VARIED.items() for value in values]
    return pd.DataFrame(
        {"varied": name} | case | _terms(solve, int(case["m"]), case["noise"], case["h"])
        for name, case in cases
    )


def _terms(solve: Solve, m: int, noise: float, h: float) -> dict[str, float]:
    projection = bump_projection(POWER, m)
    alpha = paper_alpha(m, noise)
    space = Space(disk_mesh(h))
    data = add_noise(zernike.linear_data_of(projection), noise, seed=0)
    regularised = zernike.regularised(data, alpha)
    discrete = solve(MatrixProblem(space, m), data, alpha=alpha).coefficients[0]
    return {
        "projection": np.sqrt(bump_norm(POWER) ** 2 - projection @ projection),
        "regularisation": float(np.linalg.norm(projection - regularised)),
        "discretisation": space.distance(discrete, partial(zernike.evaluate, regularised), 3),
        "total": space.distance(discrete, partial(bump, power=POWER)),
    }
