"""‖Πκ − κ_r‖ over α and δ, beside the paper's bound with the claimed and with the true eigenvalues."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.plotting.style import COLOURS, line_style, page_figure
from eitshape_workflow.estimates.targets import bump_target
from eitshape_workflow.estimates.theory import claimed_eigenvalues, regularisation_bound
from eitshape_workflow.figures.studies import label_axes, write_study

M = 32


def measure() -> pd.DataFrame:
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


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 2.5)
    rule = table[table.paper_rule]
    ax.loglog(rule.noise, rule.error, **line_style(0), label="the error")
    ax.loglog(
        rule.noise, rule.claimed_bound, "--", color=COLOURS[1], label="(3.16) with the eigenvalues (3.19)"
    )
    label_axes(ax, "noise δ", "‖Πκ − κᵣ‖", "")
    return figure


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"regularisation": table}, {"regularisation": draw(table)})
