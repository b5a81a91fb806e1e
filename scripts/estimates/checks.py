"""The measurements on which the verdicts rest, each against what is expected of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd

from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.io.results.exports import read_table, write_table
from eitshape_workflow.estimates import identities
from eitshape_workflow.estimates.checking import SLOPE, Check, at_least, at_most, near
from eitshape_workflow.estimates.corrections import checks_of_corrections
from eitshape_workflow.estimates.stability import GROWTH, inverse_norm
from eitshape_workflow.estimates.theory import final_estimate, fitted_slope
from eitshape_workflow.examples import FIGURES, READINGS, SATISFACTORY, Example
from eitshape_workflow.tables import of_examples

SHARPER = 1.01  # an image is sharper if the other's L² error is so many times its own
LOGARITHMIC_SLOPE = 0.3  # relative; it only describes, since log 1/δ spans no more than a factor of 2.4

# Where the paper makes the claims whose names start so.
SOURCES = {
    "derivative": "(2.2)",
    "support": "After (2.3)",
    "true_kappa": "(2.3)",
    "whole_error": "Theorem 3.4",
    "cross_term": "(3.16)",
    "final_estimate": "Remark 3.3",
    "optimal": "ours",
    "nonlinear_projection": "Theorem 3.2",
    "logarithmic": "ours",
    "enclosure": "ours",
    "variational": "Theorem 2.1",
    "finite_span": "Section 3.1",
    "lemma_3_1": "Lemma 3.1",
    "lemma_3_2": "Lemma 3.2",
    "repaired": "ours",
    "example3_loop_found_with_auto": "ours",
    "data_in_range": "(2.3)",
    "discretisation": "Theorem 3.3",
    "projection": "Theorem 3.2",
    "forward": "ours",
    "rank": "(3.18)",
    "largest": "(3.19)",
    "smallest": "(3.19)",
    "explicit_bound": "(3.16) with (3.19)",
    "bound": "Theorem 3.1, (3.16)",
    "rate_in_noise": "Remark 3.3",
    "total": "Remark 3.3",
    "alpha": "(3.20)",
    "example1": "Example 1",
    "example2": "Example 2",
    "example3": "Example 3",
}


def check_claims(shown_rows: Sequence[str], tables: Mapping[str, str], outputs: Sequence[str]) -> None:
    """Writes the checks. `tables` has the path of each study's table, and of the metrics."""
    read = {name: read_table(path) for name, path in tables.items()}
    checks = checked_claims(read | {"examples": of_examples(read["metrics"], shown_rows)})
    write_table(checks, *outputs)


def checked_claims(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    groups = [_identities(), _rates(tables), _spectrum(tables["spectrum"]), _bounds(tables)]
    # The folders of earlier releases have no rules for the later studies.
    if "stability" in tables:
        groups.append(_repaired(tables))
    groups.append(_examples(tables["examples"]))
    if "lower_bound" in tables:
        groups.append(checks_of_corrections(tables))
    checks = pd.DataFrame([check for group in groups for check in group])
    return checks.assign(source=checks.claim.map(_source))


def _source(claim: str) -> str:
    return next(source for start, source in SOURCES.items() if claim.startswith(start))


def _identities() -> Iterator[Check]:
    text = "(AᵀA + αP)μ = Aᵀ vec V gives the minimiser: relative distance to the result of minimising"
    yield at_most("variational_equivalence", text, 0, identities.distance_to_minimiser(), 1e-6)
    text = (
        "κ_r lies in the span of the products ∇uᵢ·∇uⱼ: relative distance of a fine quadratic solution from it"
    )
    yield at_most("finite_span", text, 0, identities.distance_to_span(), 1e-3)
    projection, regularised = identities.lemma_defects()
    text = "Πκ has the coefficients (TᵀT)⁻¹Tᵀ vec V: relative distance from Πκ by Zernike polynomials"
    yield at_most("lemma_3_1", text, 0, projection, 1e-8)
    text = "κ_r has the coefficients (αI + TᵀT)⁻¹Tᵀ vec V: relative distance from κ_r by Zernike polynomials"
    yield at_most("lemma_3_2", text, 0, regularised, 1e-8)
    text = "V = S(κ) for some κ: share of the V of two disks outside the range of S"
    yield at_most("data_in_range", text, 0, identities.two_disks_outside_range(), 1e-4)


def _rates(tables: Mapping[str, pd.DataFrame]) -> Iterator[Check]:
    for degree, rows in tables["discretisation"].query("m == 8").groupby("degree"):
        order = fitted_slope(rows.h[-4:], rows.error[-4:])
        text = f"‖κ_r − κ_r^h‖ ≲ h^(k+1) for k = {degree}: order on the four finest meshes, m = 8"
        yield near(f"discretisation_order_k{degree}", text, degree + 1, order, SLOPE)
    for power, rows in tables["projection"].query("m >= 32").groupby("power"):
        text = f"‖κ − Πκ‖ ≲ ((m − 2)/2)^(−s) for s = {power + 0.5}: slope for m = 32 to 256"
        slope = fitted_slope((rows.m - 2) / 2, rows.error)
        yield near(f"projection_rate_p{power}", text, -power - 0.5, slope, SLOPE)
    errors = tables["forward_order"].groupby("case")
    order = min(fitted_slope(rows.h, rows.error) for _, rows in errors)
    text = "Ours, not the paper's: V from curved quadratic elements converges as h⁴; the lower of two orders"
    yield at_least("forward_order", text, 4, order, 0.5)


def _spectrum(table: pd.DataFrame) -> Iterator[Check]:
    rows = table[table.m == 32]
    yield near("rank", "The m² products span m²/4 functions, m = 32", 256, rows["rank"].iloc[0], 0)
    for claim, place, formula in (("largest", 0, "4/π"), ("smallest", -1, "4/((2m − 3)π)")):
        claimed, true = rows.claimed.iloc[place], rows.true.iloc[place]
        text = f"The {claim} eigenvalue of TᵀT is {formula}, m = 32"
        yield near(f"{claim}_eigenvalue", text, claimed, true, 0.01 * claimed)


def _bounds(tables: Mapping[str, pd.DataFrame]) -> Iterator[Check]:
    table = tables["regularisation"]
    rule = table[table.paper_rule]
    for noise in (1e-2, 1e-4, 1e-6):
        row = rule[rule.noise == noise].iloc[0]
        text = (
            f"‖Πκ − κ_r‖ is within the explicit bound, with the paper's eigenvalues and α, at δ = {noise:.0e}"
        )
        yield at_most(f"explicit_bound_noise_{noise:.0e}", text, row.claimed_bound, row.error)
    text = "(3.16) holds with the true eigenvalues: largest error over bound, at m = 2 and 4"
    ratio = max(identities.worst_ratio(m, zernike.eigenvalues(m)) for m in (2, 4))
    yield at_most("bound_with_true_eigenvalues", text, 1, ratio)
    text = "The rate √δ has set in at m = 32, under the paper's rule: slope of ‖Πκ − κ_r‖ for δ = 1e-8 to 0.1"
    yield at_least("rate_in_noise", text, 0.5, fitted_slope(rule.noise, rule.error), SLOPE)
    text = "The final estimate holds with the constant 1, which the paper does not claim: largest ratio"
    yield at_most("total_error", text, 1, (tables["total"].total / final_estimate(tables["total"])).max())
    errors = tables["alpha_rules"].query("noise == 0.01").groupby("alpha_rule").l2_error.mean()
    text = "The paper's α is best for white noise: mean L² error over the least, seven shapes, δ = 1 %"
    yield at_most("alpha_rule_is_best", text, 1, errors["paper"] / errors["best"], 0.1)
    for noise, printed in ((0.05, 3.3506e-3), (0.01, 6.3462e-4)):
        text = f"The rule gives the α printed in Example 1 at δ = {noise}"
        yield near(f"alpha_value_noise_{noise}", text, printed, paper_alpha(32, noise), 1e-4 * printed)


def _repaired(tables: Mapping[str, pd.DataFrame]) -> Iterator[Check]:
    stability, source, whole = tables["stability"], tables["source_condition"], tables["whole_estimate"]
    for model, rows in stability.groupby("noise_model"):
        text = f"‖κ − κ_r‖ is within the bound, for the {model} noise: largest ratio in {len(rows)} cases"
        yield at_most(f"repaired_bound_{model}", text, 1, (rows.error / rows.bound).max())
    text = "Computed, not proved: ‖w_N‖ ≤ (1 + √2)ᴺ‖κ‖. Largest ratio for N = 2 to 40"
    yield at_most("repaired_growth", text, 1, max(inverse_norm(n) / GROWTH**n for n in range(2, 41)))
    small = stability.query("noise_model == 'white' and alpha_rule == 'paper' and noise <= 1e-5")
    for smoothness, rows in small.groupby("smoothness"):
        text = f"A description, and no test: slope of the error against log 1/δ, s = {smoothness}, δ ≤ 1e-5"
        slope = fitted_slope(-np.log(rows.noise), rows.error)
        yield near(f"repaired_rate_s{smoothness}", text, -smoothness, slope, LOGARITHMIC_SLOPE * smoothness)
    text = "Under a source condition the error falls as √δ: slope for a polynomial, δ ≤ 1e-5, the worst noise"
    rows = source[source.noise <= 1e-5]
    yield near("repaired_source_condition", text, 0.5, fitted_slope(rows.noise, rows.worst_error), 0.05)
    real = whole[whole.data == "real"]
    text = "‖κ* − κ_r^h‖ is within its bound on nonlinear data, which mostly exceeds ‖κ*‖: largest ratio"
    yield at_most("repaired_whole_estimate", text, 1, (real.error / real.bound).max())
    errors = whole[whole.noise == whole.noise.min()].groupby(["data", "alpha_rule"]).over_best.mean()
    text = "On linear data at δ = 1e-5, α = δ^1.75/m is the better rule: its error over that of the paper's α"
    yield at_most(
        "repaired_power_linear", text, 1, errors["linear", "higher_power"] / errors["linear", "paper"]
    )
    text = "On nonlinear data at δ = 1e-5, the paper's α is the safer rule: its error over that of δ^1.75/m"
    yield at_most("repaired_power_real", text, 1, errors["real", "paper"] / errors["real", "higher_power"])


def _examples(table: pd.DataFrame) -> Iterator[Check]:
    def rows(example: Example) -> pd.DataFrame:
        alpha = table.alpha_rule if isinstance(example.alpha, str) else table.alpha
        same = (table["shape"] == example.shape) & (table.noise == example.noise) & (alpha == example.alpha)
        return table[same & (table.method == example.method)]

    def satisfactory(claim: str, example: Example, objects: int, holes: int) -> Check:
        found = rows(example)
        dice = found.dice_half_peak.where(
            (found.objects_half_peak == objects) & (found.holes_half_peak == holes), 0
        ).mean()
        text = f"The {example.method} method with the rule '{example.alpha}' finds {example.shape}: "
        text += "mean Dice at half the peak, counted as 0 if the topology is wrong"
        return at_least(claim, text, SATISFACTORY, dice)

    for name in ("example1_circle", "example1_arch"):
        [[large, small, rule]] = FIGURES[name]
        for word, other in (("large", large), ("small", small)):
            text = (
                f"α = {other.alpha:g} is too {word} for {rule.shape}: its mean L² error over that of the rule"
            )
            ratio = rows(other).l2_error.mean() / rows(rule).l2_error.mean()
            yield at_least(f"{name}_alpha_too_{word}", text, 1, ratio)
        yield satisfactory(f"{name}_found", rule, 1, 0)
    for example in (example for line in FIGURES["example2_iterative"] for example in line):
        yield satisfactory(f"example2_{example.method}_found_{example.shape}", example, 1, 0)
    squared, unsquared, direct = READINGS
    yield satisfactory("example2_direct_found", direct, 2, 0)
    yield satisfactory("example2_iterative_found", squared, 2, 0)
    for reading, other in (("squared", squared), ("unsquared", unsquared)):
        text = f"Direct is sharper than iterative with the {reading} penalty: L² error, iterative over direct"
        ratio = rows(other).l2_error.mean() / rows(direct).l2_error.mean()
        yield at_least(f"example2_sharper_than_{reading}", text, SHARPER, ratio)
    [[loop], [pair]] = FIGURES["example3_topology"]
    yield satisfactory("example3_loop_found", loop, 1, 1)
    yield satisfactory("example3_loop_found_with_auto", replace(loop, alpha="auto"), 1, 1)
    yield satisfactory("example3_two_circles_found", pair, 2, 0)


if __name__ == "__main__":
    with running(snakemake) as task:
        check_claims(task["shown_rows"], dict(snakemake.input.items()), snakemake.output)
