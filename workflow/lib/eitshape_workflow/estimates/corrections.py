"""The checks that tell how far a claim of the paper must be corrected, and those of our own theorems."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eitshape.inverse import zernike
from eitshape_workflow.estimates import identities
from eitshape_workflow.estimates.checking import SLOPE, Check, Tables, at_least, at_most, near
from eitshape_workflow.estimates.theory import (
    LOOP,
    corrected_bound,
    fitted_slope,
    hilbert_asymptote,
    regularisation_bound,
)
from eitshape_workflow.estimates.true_kappa import of_ring

NEARLY = 0.1  # by which a ratio may miss 1, for a bound to count as attained, or a rule as the best


def checks_of_corrections(tables: Tables) -> Iterator[Check]:
    yield from _of_true_kappa(tables)
    yield from _of_estimates(tables)
    yield from _of_rules(tables["new_scenes"])
    yield from _of_our_theorems(tables)


def _of_true_kappa(tables: Tables) -> Iterator[Check]:
    faint = tables["linearisation"].query("conductivity <= 1.1")
    text = "S is the derivative of V: order of ‖V − S(σ − 1)‖ / ‖V‖ in the contrast of a disk"
    yield near("derivative", text, 1, fitted_slope(faint.conductivity - 1, faint.difference), SLOPE)
    for shape, defect in zip(("disk", "ring"), identities.true_kappa_defects()):
        text = f"V = S(κ_true) for the series of a {shape}: relative defect"
        yield at_most(f"true_kappa_{shape}", text, 0, defect, 1e-8)
    outside = tables["existence"].set_index("shape").outside
    text = "V = S(κ) for some κ: share of the V of a 2:1 ellipse outside the range of S"
    yield at_most("true_kappa_ellipse", text, 0, outside["2:1 ellipse"], 1e-4)

    radii = np.arange(0.0005, 1, 0.001)
    kappa = np.abs(of_ring(*LOOP, 2).values(radii))
    text = "κ_true vanishes where σ = 1: its largest modulus in the hole of the loop"
    yield at_most("support_in_hole", text, 0, kappa[radii < LOOP[0]].max(), 1e-8)
    text = "κ_true and σ − 1 have the same outer support: its radius for the loop"
    yield near("support_outer", text, LOOP[1], radii[kappa > 0].max(), 1e-3)
    least_noise = tables["true_kappa"].noise.min()
    cases = tables["true_kappa"].query(f"noise == {least_noise}").groupby(["shape", "conductivity"])
    text = "‖κ_true − Πκ_true‖ ≲ ((m − 2)/2)^(−1/2) for disks and a loop: the flattest slope, m = 16 to 64"
    slope = max(fitted_slope((rows.m - 2) / 2, rows.projection) for _, rows in cases)
    yield at_most("nonlinear_projection_rate", text, -0.5, slope, SLOPE)


def _of_estimates(tables: Tables) -> Iterator[Check]:
    text = "The least eigenvalue follows the asymptote of the Hilbert matrix: their ratio at m = 32"
    least = tables["spectrum"].query("m == 32").true.min()
    yield near("smallest_eigenvalue_asymptote", text, 1, hilbert_asymptote(32) / least, NEARLY)
    for name, bound in (("as_printed", regularisation_bound), ("corrected", corrected_bound)):
        text = f"(3.16), {name.replace('_', ' ')}, is attained at its best α: worst error over it, m = 2"
        yield near(f"cross_term_{name}", text, 1, identities.attained_share(0.01, bound), NEARLY)
    text = "(3.16) holds with the corrected cross term: largest error over bound, at m = 2 and 4"
    ratio = max(identities.worst_ratio(m, zernike.eigenvalues(m), corrected_bound) for m in (2, 4))
    yield at_most("cross_term_corrected_bound", text, 1, ratio, 1e-6)

    on_one_mesh = tables["total"].query("varied == 'noise'").discretisation
    text = "The constant of Theorem 3.3 is free of α: the mesh's error at δ = 1e-6, over that at δ = 0.1"
    yield at_most("discretisation_constant", text, 1, on_one_mesh.iloc[-1] / on_one_mesh.iloc[0], NEARLY)
    text = "Error over estimate stays bounded as h, α and δ fall, at m = 4: the ratio's order in 1/h"
    yield at_most("whole_error_for_one_m", text, 0, identities.growth_of_whole_error(), SLOPE)
    rows = tables["counterexample"]
    text = "The error over the final estimate stays bounded as m grows, with δ = m⁻⁸: the ratio's order in m"
    yield at_most("final_estimate_sequence", text, 0, fitted_slope(rows.m, rows.error / rows.estimate), SLOPE)


def _of_rules(scenes: pd.DataFrame) -> Iterator[Check]:
    as_in_examples = scenes.query("m == 32 and noise >= 0.01")
    for model, rows in as_in_examples.groupby("noise_model"):
        text = f"The paper's α is best for {model} noise: mean L² error over the least, at δ = 1 % and 5 %"
        yield at_most(f"alpha_rule_under_{model}_noise", text, 1, rows.paper.mean(), NEARLY)
    white = scenes.query("noise_model == 'white'")
    text = "The rule logarithmic is best for white noise: mean L² error over the least, on new scenes"
    yield at_most("logarithmic_on_new_scenes", text, 1, white.logarithmic.mean(), NEARLY)
    text = "It is also the better rule for a large ellipse of high contrast: its L² error over the paper's"
    yield at_most("logarithmic_on_large_object", text, 1, identities.logarithmic_over_paper())


def _of_our_theorems(tables: Tables) -> Iterator[Check]:
    rows = tables["lower_bound"]
    text = "Both κ of the lower bound fit the same data: their largest misfit, over δ"
    yield at_most("optimal_twins_fit", text, 1, (rows.data_gap / rows.noise).max())
    text = "The paper's method is within the upper bound on those κ: largest ratio"
    yield at_most("optimal_upper_bound", text, 1, (rows.error / rows.upper).max())
    rows = tables["true_kappa"]
    text = "‖κ_true − κ_r‖ is within the bound on the nonlinear data of disks and a loop: largest ratio"
    yield at_most("repaired_bound_nonlinear", text, 1, (rows.error / rows.bound).max())
    text = "The enclosure holds the objects of the examples: the least share that it covers, but for corners"
    yield at_least("enclosure_covers", text, 1, tables["enclosure"].covered.min())
