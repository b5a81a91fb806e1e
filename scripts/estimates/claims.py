"""One verdict for each claim of the paper, from the checks and the grid of choices.

workflow/report/claims.yaml lists the claims, with the checks that test each.
"""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd

from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.results.exports import read_table, write_table
from eitshape_workflow import ROOT
from eitshape_workflow.estimates.quoted import quoted_numbers

CLAIMS = ROOT / "workflow/report/claims.yaml"
HOLDS, CORRECTED, FALSE, DEPENDS = "holds", "holds with a correction", "false", "depends on choices"
UNFORESEEN = "This run's tests give another verdict than the one that we can explain; see {}."


def claims_table(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    holds = tables["checks"].set_index("claim").holds
    shares = tables["choices"].set_index("claim").share
    numbers, rows = quoted_numbers(tables), []
    for name, claim in read_yaml(CLAIMS).items():
        checks = [check for kind in ("as_printed", "corrected", "cases") for check in claim.get(kind, [])]
        tests = ", ".join(dict.fromkeys(checks)) or "choices.csv"
        verdict = verdict_of(claim, holds) if checks else verdict_by_share(shares[name])
        reason = claim["reasons"].get(verdict, UNFORESEEN.format(tests)).format_map(numbers)
        row = {"claim": name, "source": claim["source"], "verdict": verdict, "reason": reason}
        rows.append(row | {"statement": claim["statement"], "tests": tests})
    return pd.DataFrame(rows)


def verdict_of(claim: Mapping[str, Any], holds: pd.Series) -> str:
    if "cases" in claim:
        return verdict_by_share(holds[claim["cases"]].mean())
    if holds[claim["as_printed"]].all():
        return HOLDS
    return CORRECTED if "corrected" in claim and holds[claim["corrected"]].all() else FALSE


def verdict_by_share(share: float) -> str:
    return {0.0: FALSE, 1.0: HOLDS}.get(share, DEPENDS)


if __name__ == "__main__":
    with running(snakemake):
        read = {name: read_table(path) for name, path in snakemake.input.items()}
        write_table(claims_table(read), *snakemake.output)
