"""‖κ − Pκ‖ against m, for three degrees of smoothness."""

import numpy as np
import pandas as pd

from eitshape.analysis.estimates import bump_norm, bump_projection
from eitshape.inverse import zernike

CURRENTS = (8, 16, 24, 32, 48, 64, 96, 128, 192, 256)


def table() -> pd.DataFrame:
    rows = []
    for power in (0, 1, 2):
        coefficients = bump_projection(power, max(CURRENTS))
        for m in CURRENTS:
            error = np.sqrt(bump_norm(power) ** 2 - np.sum(zernike.truncated(coefficients, m) ** 2))
            rows.append({"power": power, "smoothness": power + 0.5, "m": m, "error": error})
    return pd.DataFrame(rows)
