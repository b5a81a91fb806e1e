"""Fills workflow/report/findings.md from a run's tables. The report and the manual's page both come from it.

A place in the text is written {{kind: argument}}. No measured number or verdict stands in the text itself.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from eitshape.io.results.exports import read_table
from eitshape_workflow import ROOT
from eitshape_workflow.statistics import spread

SOURCE = ROOT / "workflow/report/findings.md"


def fill_findings(tables: Path, figures: str, settings: Mapping[str, Any], versions: Sequence[str]) -> str:
    """Returns Markdown, whose pictures link to the folder `figures`."""
    read = cache(lambda name: read_table(tables / f"{name}.csv"))
    checks = read("checks").set_index("claim")
    ours = checks.source == "ours"
    kinds: dict[str, Callable[[str], str]] = {
        "claims": lambda pattern: markdown(_claims(checks[checks.index.str.match(pattern)])),
        "measured": lambda claim: f"{checks.measured[claim]:.3g}",
        "verdict": lambda pattern: _verdict(checks.holds[checks.index.str.match(pattern)]),
        "tally": lambda _: f"{checks.holds[~ours].sum()} of {(~ours).sum()}",
        "figure": lambda name: f"{figures}/{name}.png",
        "setting": lambda key: f"{settings[key]:g}",
        "table": lambda name: markdown(TABLES[name](read(name))),
        "versions": lambda _: ", ".join(line.replace("==", " ") for line in versions),
    }
    text = SOURCE.read_text(encoding="utf-8")
    return re.sub(r"{{(\w+):? ?(.*?)}}", lambda found: kinds[found[1]](found[2]).rstrip("\n"), text)


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.fillna("").astype(str).to_numpy()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def by_noise(cells: pd.Series) -> pd.DataFrame:
    """With a column for each level of noise, the highest first."""
    table = spread(cells, "noise").sort_index(axis=1, ascending=False)
    return table.rename(columns=lambda noise: f"δ = {100 * noise:g} %").reset_index()


def _verdict(holds: pd.Series) -> str:
    if holds.all():
        return "**holds**"
    return f"**holds in {holds.sum()} of {len(holds)} checks**" if holds.any() else "**fails**"


def _claims(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Source": rows.source,
            "Claim, and what is measured": rows.statement,
            "Expected": rows.expected.astype(str).str.replace("<=", "≤").str.replace(">=", "≥"),
            "Tolerance": rows.tolerance.map("{:.2g}".format),
            "Measured": rows.measured.map("{:.3g}".format),
            "Holds": rows.holds.map({True: "yes", False: "**no**"}),
        }
    )


def _alpha_rules(rows: pd.DataFrame) -> pd.DataFrame:
    means = rows.groupby(["alpha_rule", "noise"], sort=False)[["l2_error", "dice_half_peak", "dice"]].mean()
    dices = means.dice_half_peak.map(" ({:.2f}".format) + means.dice.map(", {:.2f})".format)
    cells = means.l2_error.map("{:.3f}".format) + dices.where(means.dice.notna(), "")
    return by_noise(cells).rename(columns={"alpha_rule": "Rule for α"})


def _stability(rows: pd.DataFrame) -> pd.DataFrame:
    ratios = (rows.bound / rows.error).groupby([rows.smoothness, rows.noise_model])
    spans = (ratios.min().map("{:.2f}".format) + ratios.max().map(" to {:.2f}".format)).unstack()
    return spans.rename(columns="Bound over error, {} noise".format).reset_index(names="s")


def _whole_estimate(rows: pd.DataFrame) -> pd.DataFrame:
    means = rows.groupby(["data", "alpha_rule", "noise"], sort=False).over_best.mean().map("{:.2f}".format)
    names = {"paper": "the paper's", "higher_power": "δ^1.75/m"}
    return by_noise(means.rename(names)).rename(columns={"data": "Data", "alpha_rule": "α"})


TABLES = {"alpha_rules": _alpha_rules, "stability": _stability, "whole_estimate": _whole_estimate}
