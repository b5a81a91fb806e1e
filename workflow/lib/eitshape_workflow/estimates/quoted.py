"""The measured numbers that the verdicts' reasons and the page of findings quote, as text."""

import numpy as np
import pandas as pd

from eitshape_workflow.estimates.checking import Tables
from eitshape_workflow.notation import percentage, printed


def quoted_numbers(tables: Tables) -> dict[str, str]:
    """Returns each check's measured value under the check's name, and some summaries of the other tables."""
    measured = tables["checks"].set_index("claim").measured
    numbers = {name: printed(value) for name, value in measured.items()}
    numbers["ellipse_outside"] = percentage(measured["true_kappa_ellipse"])
    numbers["asymptote_off"] = percentage(abs(measured["smallest_eigenvalue_asymptote"] - 1))
    worst = tables["new_scenes"].query("noise_model == 'worst'")
    numbers["logarithmic_at_worst"] = printed(worst.logarithmic.max(), 2)
    return numbers | _of_bounds(tables) | _of_examples(tables)


def _span(values: pd.Series, digits: int = 2) -> str:
    return f"{printed(values.min(), digits)} to {printed(values.max(), digits)}"


def _list(values: pd.Series, digits: int) -> str:
    *first, last = (printed(value, digits) for value in values)
    return f"{', '.join(first)} and {last}"


def _of_bounds(tables: Tables) -> dict[str, str]:
    both, sequence, linear = tables["lower_bound"], tables["counterexample"], tables["stability"]
    numbers = {f"gap_s{s}": _span(rows.upper / rows.lower) for s, rows in both.groupby("smoothness")}
    ratios = sequence.error / sequence.estimate
    numbers["sequence_ratios"] = _list(ratios, 2)
    numbers["sequence_growth"] = printed(ratios.iloc[-1] / ratios.iloc[0], 2)
    numbers["sharpened_ratios"] = _list(sequence.error / sequence.sharpened, 3)
    numbers["linear_cases"], numbers["linear_slack"] = str(len(linear)), _span(linear.bound / linear.error)
    numbers["nonlinear_slack"] = _span(tables["true_kappa"].bound / tables["true_kappa"].error)
    total = tables["total"].query("varied in ('m', 'h')").total
    numbers["flat_total"] = _span(total, 3)

    nonlinear = tables["whole_estimate"].query("data == 'real'")
    numbers["whole_cases"] = str(len(nonlinear))
    numbers["whole_useless"] = str(np.sum(nonlinear.bound > 1))
    numbers["whole_useless_in_range"] = str(np.sum(nonlinear.bound_in_range > 1))
    return numbers


def _of_examples(tables: Tables) -> dict[str, str]:
    numbers = {}
    for row in tables["choices"].itertuples():
        numbers[f"{row.claim}_cases"] = f"{round(row.share * row.cases)} of {row.cases} cases"
    cases = tables["choice_cases"]
    small = cases.query("claim == 'example1_alpha_too_small'").groupby("noise_model").share.mean()
    numbers |= {f"too_small_{name.replace(' ', '_')}": percentage(share) for name, share in small.items()}
    for is_usual, rows in tables["enclosure"].groupby(tables["enclosure"].noise >= 0.01):
        numbers["enclosure_usual" if is_usual else "enclosure_little"] = _span(rows.area_ratio)
    return numbers
