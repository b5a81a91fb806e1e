"""‖Πκ − κ_r‖ over α and δ, beside the paper's bound with the claimed and with the true eigenvalues."""

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.plotting.style import COLOURS, line_style
from eitshape_workflow.estimates.targets import bump_target
from eitshape_workflow.estimates.theory import claimed_eigenvalues, regularisation_bound
from eitshape_workflow.figures.studies import label_axes, lettered, three_panels, write_study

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
    figure, [over_alpha, under_rule, true] = three_panels()
    for index, noise in enumerate((1e-2, 1e-4, 1e-6)):
        curve = table[table.noise == noise].sort_values("alpha")
        rule, colour = curve[curve.paper_rule], COLOURS[index]
        over_alpha.loglog(curve.alpha, curve.error, color=colour, label=f"δ = {noise:.0e}")
        over_alpha.loglog(curve.alpha, curve.claimed_bound, "--", color=colour, linewidth=0.9)
        over_alpha.loglog(rule.alpha, rule.error, "o", color=colour)
    over_alpha.set(ylim=(1e-3, 30), xticks=[1e-16, 1e-8, 1])
    label_axes(over_alpha, "α", "‖Πκ − κᵣ‖", "against α; dots: its rule")
    rule = table[table.paper_rule]
    for ax in (under_rule, true):
        ax.loglog(rule.noise, rule.error, **line_style(0), label="measured")
        ax.loglog(rule.noise, rule.claimed_bound, "--", color=COLOURS[1], label="the paper's bound")
    true.loglog(rule.noise, rule.true_bound, ":", color=COLOURS[2], label="with the true λ")
    label_axes(under_rule, "noise δ", "‖Πκ − κᵣ‖", "under its rule for α")
    label_axes(true, "noise δ", "‖Πκ − κᵣ‖", "with the valid bound")
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(table, draw(table), snakemake.output.tables, snakemake.output.figures)
