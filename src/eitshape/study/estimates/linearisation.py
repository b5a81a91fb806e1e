"""How far the data of a disk are from S(κ), against its contrast. All in closed form."""

import numpy as np
import pandas as pd

from eitshape.forward.closed_forms import eccentric_disk
from eitshape.geometry.phantom import kappa_of
from eitshape.inverse import zernike
from eitshape.study.estimates.theory import CENTER, RADIUS, bump_projection

M = 32
CONDUCTIVITIES = (1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0)


def table() -> pd.DataFrame:
    unit = zernike.linear_data_of(bump_projection(0, M)).ravel()
    rows = []
    for sigma in CONDUCTIVITIES:
        data = eccentric_disk(CENTER, RADIUS, sigma, M).ravel()
        models = {
            "difference": (sigma - 1) * unit,
            "saturating": kappa_of(np.array(sigma)) * unit,
        }
        errors = {name: np.linalg.norm(model - data) / np.linalg.norm(data) for name, model in models.items()}
        rows.append({"conductivity": sigma} | errors)
    return pd.DataFrame(rows)
