"""The eigenvalues of TᵀT, claimed and true, and the rank of the m² products ∇uᵢ·∇uⱼ."""

import numpy as np
import pandas as pd

from eitshape.forward.currents import background_gradients
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse import zernike
from eitshape.study.estimates.theory import claimed_eigenvalues


def table() -> pd.DataFrame:
    tables = []
    for m in (8, 16, 32):
        columns = {"m": m, "rank": _rank(m), "index": np.arange(1, m * m // 4 + 1)}
        tables.append(
            pd.DataFrame(columns | {"claimed": claimed_eigenvalues(m), "true": zernike.eigenvalues(m)})
        )
    return pd.concat(tables, ignore_index=True)


def _rank(m: int) -> int:
    """From the literal products. Their singular values, unlike the eigenvalues, stay above rounding."""
    z, weights = disk_quadrature(0, 1, 2 * m)
    gradients = background_gradients(z, m)
    products = (gradients[:, None] * gradients.conj()).real.reshape(m * m, -1) * np.sqrt(weights)
    return int(np.linalg.matrix_rank(products, rtol=1e-13))
