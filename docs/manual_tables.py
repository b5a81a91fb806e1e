"""Fills the manual's tables from those in results/reference/: ./run python docs/manual_tables.py

A page marks each with `<!-- name -->` before it and `<!-- end -->` after it.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from eitshape_workflow.findings import by_noise, fill_findings, markdown
from eitshape_workflow.statistics import spread

ROOT = Path(__file__).parents[1]
Tables = Mapping[str, Callable[[], pd.DataFrame]]


def reference(name: str, run: str = "") -> pd.DataFrame:
    return pd.read_csv(ROOT / "results/reference" / run / f"tables/{name}.csv")


def findings() -> str:
    folder = ROOT / "results/reference/tables"
    accepted = json.loads((folder / "accepted.json").read_text(encoding="utf-8"))
    versions = [line.partition("+")[0] for line in accepted["versions"]]  # a page cannot name its own commit
    tables = sorted(folder.glob("*.csv"))
    text = fill_findings(tables, "../results/reference/figures", accepted["config"]["paper"], versions)
    return f"<!-- Made from workflow/report/findings.md by docs/manual_tables.py. -->\n\n{text}"


def headline() -> pd.DataFrame:
    means = reference("alpha_rules").groupby(["alpha_rule", "noise"])[["dice_half_peak", "dice"]].mean()
    lines = {
        "The paper's α, and the level line at half the peak": means.dice_half_peak["paper"],
        "Its α, and our search for outlines": means.dice["paper"],
        "Our α, and the level line at half the peak": means.dice_half_peak["auto"],
        "Our default: our α and our search": means.dice["auto"],
    }
    return by_noise(pd.concat(lines, names=["Mean Dice"]).map("{:.2f}".format))


def alpha_rules() -> pd.DataFrame:
    rows = reference("alpha_rules").groupby(["alpha_rule", "noise"], sort=False)
    means = rows[["l2_error", "dice_half_peak", "dice"]].mean()
    dices = means.dice_half_peak.map(" ({:.2f}".format) + means.dice.map(", {:.2f})".format)
    cells = means.l2_error.map("{:.3f}".format) + dices.where(means.dice.notna(), "")
    return by_noise(cells).rename(columns={"alpha_rule": "Rule for α"})


def ball_orders() -> pd.DataFrame:
    last = (
        reference("convergence", "ball")
        .groupby(["varied", "degree", "shape"], dropna=False, sort=False)
        .last()
    )
    orders = last.groupby(["varied", "degree"], dropna=False, sort=False).agg(
        Expected=("expected", lambda values: f"{values.iloc[0]:g}"),
        Measured=("fitted_order", lambda values: f"{values.min():.2f} to {values.max():.2f}"),
        Outcome=("verdict", lambda values: ", ".join(values.unique())),
    )
    names = [varied if pd.isna(degree) else f"{varied}, degree {degree:g}" for varied, degree in orders.index]
    return orders.set_axis(names).reset_index(names="Order in")


def ball_dice() -> pd.DataFrame:
    means = (
        reference("metrics", "ball")
        .groupby(["alpha_rule", "shape", "noise"])
        .dice.mean()
        .map("{:.2f}".format)
    )
    return by_noise(means["auto"] + " (" + means["paper"] + ")").rename(columns={"shape": "Shape"})


def _methods(rows: pd.DataFrame) -> pd.DataFrame:
    """Without their tuned parameters, which differ from noise to noise."""
    return rows.assign(method=rows.method.str.partition("(")[0]).set_index(["method", "noise"])


def _means(score: str) -> pd.DataFrame:
    rows = _methods(reference("comparison", "comparison"))
    cells = rows[f"{score}_mean"].map("{:.2f}".format) + rows[f"{score}_half_width"].map(" ± {:.2f}".format)
    return by_noise(cells)


def comparison() -> pd.DataFrame:
    table, rows = _means("dice"), _methods(reference("comparison", "comparison"))
    seconds = rows.groupby("method").seconds.median().map(lambda value: f"{float(f'{value:.1g}'):g}")
    return table.assign(Seconds=table.method.map(seconds)).rename(columns={"method": "Mean Dice"})


def comparison_half_peak() -> pd.DataFrame:
    return _means("dice_half_peak").rename(columns={"method": "Dice at half the peak"})


def paired() -> pd.DataFrame:
    rows = _methods(reference("paired", "comparison"))
    cells = rows.difference.map("{:+.3f}".format) + (rows.high - rows.difference).map(" ± {:.3f}".format)
    marked = cells.where(rows.p >= 0.05, "**" + cells + "**")
    return by_noise(marked).rename(columns={"method": "Dice, less that of `direct`"})


def domain_dice() -> pd.DataFrame:
    means = (
        reference("comparison", "domains")
        .set_index(["method", "domain", "noise"])
        .dice_mean.map("{:.2f}".format)
    )
    return by_noise(means["direct"] + " (" + means["bounded"] + ")").rename(columns={"domain": "Domain"})


def domain_orders() -> pd.DataFrame:
    rows = reference("convergence", "domains")
    degrees = rows.degree.map(", degree {:g}".format).where(rows.varied == "h", "")
    rows["study"] = rows.varied + degrees
    last = rows.groupby(["study", "domain"], sort=False).last()
    marks = last.verdict.map({"holds": "", "fails": " **no**", "not yet reached": " not yet"})
    table = spread(last.fitted_order.map("{:.2f}".format) + marks, "domain")
    table.insert(0, "Expected", last.expected.groupby("study").first().map("{:g}".format))
    return table.reset_index(names="Order in")


def arc_errors() -> pd.DataFrame:
    rows = reference("comparison", "domains").query(
        "method == 'direct' and domain in ['disk', 'half', 'quarter']"
    )
    means = rows.set_index(["domain", "noise"]).l2_error_mean.map("{:.2f}".format)
    return by_noise(means).rename(columns={"domain": "Relative L² error"})


TABLES: Tables = {
    "headline": headline,
    "alpha rules": alpha_rules,
    "ball orders": ball_orders,
    "ball dice": ball_dice,
    "comparison": comparison,
    "comparison half peak": comparison_half_peak,
    "paired": paired,
    "domain dice": domain_dice,
    "domain orders": domain_orders,
    "arc errors": arc_errors,
}


def filled(text: str, tables: Tables) -> str:
    def block(found: re.Match[str]) -> str:
        return f"<!-- {found[1]} -->\n{markdown(tables[found[1]]())}<!-- end -->"

    return re.sub(r"<!-- ([\w ]+) -->\n.*?<!-- end -->", block, text, flags=re.DOTALL)


def fill(pages: Iterable[Path], tables: Tables) -> None:
    for page in pages:
        page.write_text(filled(page.read_text(encoding="utf-8"), tables), encoding="utf-8")


if __name__ == "__main__":
    (ROOT / "docs/findings.md").write_text(findings(), encoding="utf-8")
    fill([ROOT / "README.md", *ROOT.glob("docs/*.md")], TABLES)
