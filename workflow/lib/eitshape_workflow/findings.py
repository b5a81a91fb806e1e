"""Fills workflow/report/findings.md from a run's tables. The report and the manual's page both come from it.

A place in the text is written {{kind: name}}, so that no measured number stands there. The kinds are:

show, list      a figure or a table, with the caption that follows on the same line
head            the start of the caption of a table that is written out in the text
figure, table   a reference to one of these, by its number
number          one of the `quoted_numbers`
setting, run    a value of the config's `paper`, and the versions
"""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from eitshape.io.results.exports import read_table
from eitshape_workflow import ROOT
from eitshape_workflow.estimates.checking import Tables
from eitshape_workflow.estimates.choices import CLAIMS, OBJECTS
from eitshape_workflow.estimates.quoted import quoted_numbers
from eitshape_workflow.notation import percentage
from eitshape_workflow.statistics import scene_means, spread

SOURCE = ROOT / "workflow/report/findings.md"
VERBATIM = r"(\$\$.+?\$\$|`.+?`|\]\(.+?\))"  # formulas, code and the targets of links


def fill_findings(
    paths: Sequence[Path], figures: str, settings: Mapping[str, Any], versions: Sequence[str]
) -> str:
    """Returns Markdown from the tables at these paths. Its pictures link to the folder `figures`."""
    tables = {path.stem: read_table(path) for path in paths}
    text = SOURCE.read_text(encoding="utf-8")
    figure_labels, table_labels = _labels(text, "show", "Figure"), _labels(text, "list|head", "Table")

    def shown(found: re.Match[str]) -> str:
        label = figure_labels[found[1]]
        return f"![{label}]({figures}/{found[1]}.png)\n\n**{label}.** {found[2]}"

    def listed(found: re.Match[str]) -> str:
        return f"**{table_labels[found[1]]}.** {found[2]}\n\n{markdown(TABLES[found[1]](tables))}".rstrip()

    text = re.sub(r"{{show: (\w+)}} (.+)", shown, text)
    text = re.sub(r"{{list: (\w+)}} (.+)", listed, text)
    fillings: dict[str, Mapping[str, str]] = {
        "figure": figure_labels,
        "table": table_labels,
        "head": {name: f"**{label}.**" for name, label in table_labels.items()},
        "number": quoted_numbers(tables),
        "setting": {key: f"{value:g}" for key, value in settings.items()},
        "run": {"versions": ", ".join(f"`{line.replace('==', ' ')}`" for line in versions)},
    }
    return _with_scripts(re.sub(r"{{(\w+): (.+?)}}", lambda found: fillings[found[1]][found[2]], text))


def _labels(text: str, kinds: str, word: str) -> dict[str, str]:
    """Numbers the figures or the tables in the order in which they stand."""
    names = re.findall(rf"{{{{(?:{kinds}): (\w+)}}}}", text)
    return {name: f"{word} {number}" for number, name in enumerate(names, start=1)}


def _with_scripts(text: str) -> str:
    """Lowers and raises the indices of symbols such as κ_r^h and δ^(7/4)."""
    parts = re.split(VERBATIM, text)
    for place in range(0, len(parts), 2):
        lowered = re.sub(r"_([A-Za-z]+)", r"<sub>\1</sub>", parts[place])
        parts[place] = re.sub(r"\^(?:([hδ])|\((.+?)\))", r"<sup>\1\2</sup>", lowered)
    return "".join(parts)


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.fillna("").astype(str).to_numpy()]
    escaped = ([cell.replace("|", r"\|") for cell in row] for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in escaped)


def by_noise(cells: pd.Series) -> pd.DataFrame:
    """With a column for each level of noise, the highest first."""
    table = spread(cells, "noise").sort_index(axis=1, ascending=False)
    return table.rename(columns=lambda noise: f"δ = {100 * noise:g} %").reset_index()


def _claims(tables: Tables) -> pd.DataFrame:
    rows = tables["claims"].assign(verdict="**" + tables["claims"].verdict + "**")
    headings = {"source": "In the paper", "statement": "Claim", "verdict": "Verdict", "reason": "Reason"}
    return rows[list(headings)].rename(columns=headings)


def _existence(tables: Tables) -> pd.DataFrame:
    shares = tables["existence"].set_index("shape").outside
    cells = shares.map(lambda share: f"{100 * share:.1f} %" if share else "0")
    return cells.to_frame("Share of V").T.reset_index(names="Object")


def _choices(tables: Tables) -> pd.DataFrame:
    rows = tables["choices"].set_index("claim").loc[list(CLAIMS)]
    columns = {"Example and claim": list(CLAIMS.values()), "Cases": rows.cases}
    return pd.DataFrame(columns | {"It holds in": rows.share.map(percentage)})


def _objects(tables: Tables) -> pd.DataFrame:
    cases = tables["choice_cases"]
    shares = cases[cases.claim.str.endswith("_found")].groupby("object").share.mean()
    names = [name for kind, objects in OBJECTS.items() if kind != "loop" for name in objects]
    return shares[names].map(percentage).rename("Found in").rename_axis("Object").reset_index()


def _new_scenes(tables: Tables) -> pd.DataFrame:
    columns = {}
    for rule in ("paper", "logarithmic", "auto"):
        means = scene_means(tables["new_scenes"], ["noise_model", "contrast"], rule)
        cells = means["mean"].map("{:.2f}".format) + means.half_width.map(" ± {:.2f}".format)
        columns[f"`{rule}`"] = cells.where(means.n > 0, "not known")
    return pd.DataFrame(columns).rename_axis(["Noise", "Contrast"]).reset_index()


TABLES: dict[str, Callable[[Tables], pd.DataFrame]] = {
    "claims": _claims,
    "existence": _existence,
    "choices": _choices,
    "objects": _objects,
    "new_scenes": _new_scenes,
}
