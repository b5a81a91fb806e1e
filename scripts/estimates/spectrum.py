"""The eigenvalues of TᵀT, claimed and true, and the rank of the m² products ∇uᵢ·∇uⱼ."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.forward.currents import background_gradients
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse import zernike
from eitshape.plotting.style import COLOURS, page_figure
from eitshape_workflow.estimates.theory import claimed_eigenvalues
from eitshape_workflow.figures.studies import label_axes, write_study


def measure() -> pd.DataFrame:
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


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 2.5)
    rows = table[table.m == table.m.max()]
    ax.semilogy(rows["index"], rows.claimed, "--", color=COLOURS[1], label="as (3.18) has them")
    ax.semilogy(rows["index"], rows.true, color=COLOURS[0], label="as they are")
    label_axes(ax, "index, from the largest to the least", "eigenvalue of TᵀT", f"m = {table.m.max()}")
    return figure


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"spectrum": table}, {"spectrum": draw(table)})
