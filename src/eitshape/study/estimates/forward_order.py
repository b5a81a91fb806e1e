"""The forward solver's relative error against the closed forms."""

import numpy as np
import pandas as pd

from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.continuum import simulate_matrix
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom

M = 32
# Around small objects the mesh is graded whatever h is, so only large ones show the order in h.
CENTER, RADIUS = 0.12 + 0.1j, 0.72
SIZES = (0.11, 0.08, 0.056, 0.04, 0.028)


def table() -> pd.DataFrame:
    cases = {
        "concentric": (Inclusion(circle(0, 0.85), 2.0), concentric_layers([0.85], [2.0], M)),
        "eccentric": (Inclusion(circle(CENTER, RADIUS), 2.0), eccentric_disk(CENTER, RADIUS, 2.0, M)),
    }
    rows = []
    for name, (inclusion, exact) in cases.items():
        for h in SIZES:
            error = np.linalg.norm(simulate_matrix(Phantom((inclusion,)), M, h) - exact) / np.linalg.norm(
                exact
            )
            rows.append({"case": name, "h": h, "error": error})
    return pd.DataFrame(rows)
