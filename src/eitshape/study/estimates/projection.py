"""‖κ − Πκ‖ against m, for three degrees of smoothness."""

import pandas as pd

from eitshape.study.estimates.targets import bump_target

CURRENTS = (8, 16, 24, 32, 48, 64, 96, 128, 192, 256)


def table() -> pd.DataFrame:
    rows = []
    for power in (0, 1, 2):
        target = bump_target(power, max(CURRENTS))
        for m in CURRENTS:
            error = target.projection_error(m)
            rows.append({"power": power, "smoothness": power + 0.5, "m": m, "error": error})
    return pd.DataFrame(rows)
