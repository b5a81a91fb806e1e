"""Fills the manual's tables from those in results/reference/: ./run python docs/manual_tables.py

A page marks each with `<!-- name -->` before it and `<!-- end -->` after it.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import scipy

from eitshape_workflow.findings import by_noise, fill_findings, markdown
from eitshape_workflow.statistics import spread

ROOT = Path(__file__).parents[1]
# Its run has too many rows for a reference, so only the scores are kept. They are copied from results/.
FOCUSING = ROOT / "docs/tables/focusing.csv"
FOCUSED = {"At the wall": (0.6, "focused(x=0.6, y=0, radius=0.3)")}
FOCUSED["In the centre"] = 0, "focused(x=0, y=0, radius=0.3)"
SHOWN_COUNTS = [4, 8, 12, 16]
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


def focusing() -> pd.DataFrame:
    """Says how many trigonometric currents give the mean Dice of m focused ones, with a paired bootstrap."""
    scores = pd.read_csv(FOCUSING, index_col=["offset", "currents", "seed"]).rename(columns=int)
    lines = {}
    for region, (offset, focused) in FOCUSED.items():
        own, usual = scores.loc[offset].loc[focused], scores.loc[offset].loc["trigonometric"]
        draws = np.random.default_rng(0).integers(len(own), size=(2000, len(own)))
        resampled = [_equal_counts(own.iloc[rows].mean(), usual.iloc[rows].mean()) for rows in draws]
        ends = np.percentile(resampled, [2.5, 97.5], axis=0, method="nearest")
        counts = zip(_equal_counts(own.mean(), usual.mean()), *ends)
        lines[f"{region}: trigonometric"] = _with_intervals(usual)
        lines[f"{region}: focused"] = _with_intervals(own)
        lines[f"**{region}: trigonometric currents needed to match the focused ones**"] = [
            "**{:.0f}** ({:.0f} to {:.0f})".format(*count) for count in counts
        ]
    table = pd.DataFrame.from_dict(lines, "index", columns=scores.columns)
    return table[SHOWN_COUNTS].rename(columns="m = {}".format).reset_index(names="Region and currents")


def _with_intervals(scores: pd.DataFrame) -> list[str]:
    half_widths = scores.sem() * scipy.stats.t.ppf(0.975, len(scores) - 1)
    return [f"{mean:.3f} ± {half_width:.3f}" for mean, half_width in zip(scores.mean(), half_widths)]


def _equal_counts(wanted: pd.Series, curve: pd.Series) -> np.ndarray:
    """Returns the m at which the rising part of a curve reaches each value, interpolated in log m.

    It is 0 for a value below the curve, and infinite for one above it.
    """
    rising = curve.loc[: curve.idxmax()]
    return np.exp(np.interp(wanted, rising, np.log(rising.index), -np.inf, np.inf))


def focusing_scores(metrics: Path) -> pd.DataFrame:
    """Returns the score of each test scene of config/focusing.yaml, with a column for each m."""
    rows = pd.read_csv(metrics).query("split == 'test'")
    return rows.pivot_table("dice_half_peak", ["offset", "currents", "seed"], "m")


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
    "focusing": focusing,
}


def filled(text: str, tables: Tables) -> str:
    def block(found: re.Match[str]) -> str:
        return f"<!-- {found[1]} -->\n{markdown(tables[found[1]]())}<!-- end -->"

    return re.sub(r"<!-- ([\w ]+) -->\n.*?<!-- end -->", block, text, flags=re.DOTALL)


def fill(pages: Iterable[Path], tables: Tables) -> None:
    for page in pages:
        page.write_text(filled(page.read_text(encoding="utf-8"), tables), encoding="utf-8")


if __name__ == "__main__":
    if (metrics := ROOT / "results/focusing/tables/metrics.csv").exists():
        focusing_scores(metrics).to_csv(FOCUSING, float_format="%.3f")
    (ROOT / "docs/findings.md").write_text(findings(), encoding="utf-8")
    fill([ROOT / "README.md", *ROOT.glob("docs/*.md")], TABLES)
