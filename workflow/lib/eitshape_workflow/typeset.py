"""The tables of a run as they go into a paper: only the columns that vary, under short headings."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import write_table
from eitshape.io.results.latex import tabular
from eitshape_workflow.columns import CASE, SCORES

HEADINGS = {
    "noise": "δ",
    "alpha_setting": "α",
    "l2_error": "L² error",
    "dice": "Dice",
    "dice_least": "least Dice",
}
HEADINGS |= {"noise_model": "noise model", "fitted_order": "fitted"}
_SHOWN = {"convergence": ["varied", "value", "error", "order", "expected", "verdict"]}
_SHOWN["comparison"] = ["dice_least", "seconds"]


def write_formats(table: pd.DataFrame, paths: Iterable[str]) -> None:
    """Writes a table as CSV, HTML or LaTeX, by the suffix of each path."""
    for path in paths:
        (write_latex if Path(path).suffix == ".tex" else write_table)(table, path)


def write_latex(table: pd.DataFrame, path: str) -> None:
    """The file's name says which table it is."""
    name, keys = Path(path).stem, [key for key in (*CASE, "reference") if key in table]
    columns = {key: table[key] for key in keys if table[key].nunique() > 1 or key == keys[0]}
    for score in (key.removesuffix("_mean") for key in table if key.endswith("_mean")):
        if score in ("dice", "l2_error") or score not in SCORES:
            columns[score] = _with_deviation(table[f"{score}_mean"], table.get(f"{score}_std"))
    columns |= {key: table[key] for key in _SHOWN.get(name, [])}
    shown = pd.DataFrame(columns).astype(object)
    rows = shown.where(shown.notna(), float("nan")).itertuples(index=False)
    with atomic_file(path) as draft:
        draft.write_text(tabular([HEADINGS.get(key, key) for key in columns], rows), encoding="utf-8")


def _with_deviation(means: pd.Series, deviations: pd.Series | None) -> pd.Series:
    if deviations is None or deviations.isna().any():
        return means
    return means.map("{:.3f}".format) + deviations.map(" ± {:.3f}".format)
