"""The tables of a run as they go into a paper: only the columns that vary, under short headings."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import write_table
from eitshape_workflow.calls import display_name
from eitshape_workflow.columns import CASE, OF_THE_DATA, SCORES, TIMES
from eitshape_workflow.latex.columns import Column
from eitshape_workflow.latex.digits import Estimate
from eitshape_workflow.latex.tabular import tabular
from eitshape_workflow.views.levels import level_of, number_of, telling_axes
from eitshape_workflow.views.words import Words

HEADINGS = {
    "noise": "δ",
    "alpha_setting": "α",
    "l2_error": "L² error",
    "dice": "Dice",
    "dice_half_peak": "Dice, half peak",
    "dice_half_peak_difference": "Dice, half peak",
    "noise_scale": "noise scale",
    "dice_least": "least Dice",
    "noise_model": "noise model",
    "fitted_order": "fitted",
    "seeds": "n",
    "setup_seconds": "set-up",
    "at_edge": "at the edge",
}
FRACTIONS = ("dice", "dice_half_peak")
USUAL_SCORES = ("dice", "dice_half_peak", "l2_error")
SHOWN_SCORES = {"tuning": ("dice_half_peak",)}
SHOWN = {
    "summary": ["seeds"],
    "convergence": ["varied", "value", "error", "order", "expected", "verdict"],
    "comparison": ["n", "seconds", "setup_seconds"],
    "paired": ["difference", "p", "wins", "n", "dice_half_peak_difference"],
    "tuning": ["mean", "n", "at_edge"],
}
NOTES = {
    "summary": "Mean ± standard deviation over n seeds.",
    "comparison": "Mean ± half of its 95 % interval over n scenes. Seconds are medians, for one more image.",
    "paired": "{score} less that of {baseline}: the mean over n scenes, "
    "with its 95 % interval in brackets. "
    "p is that of a paired t-test, with Holm's correction over this table. Wins are scenes. "
    "The last column is the same difference for Dice at half the peak.",
    "tuning": "The choices, with their mean {score} ± half of its 95 % interval over n tuning scenes.",
}


def write_formats(table: pd.DataFrame, paths: Iterable[str], names: Mapping[str, Any] | None = None) -> None:
    """Writes a table as CSV, HTML or LaTeX, by the suffix of each path. LaTeX shows the user's `names`."""
    for path in paths:
        if Path(path).suffix == ".tex":
            write_latex(table, path, names or {})
        else:
            write_table(table, path)


def write_latex(table: pd.DataFrame, path: str, names: Mapping[str, Any]) -> None:
    """Writes one of a run's tables for a paper. The file's name says which table it is."""
    name, headings = Path(path).stem, HEADINGS | {key: str(value) for key, value in names.items()}
    table = table[table.chosen] if name == "tuning" else table
    # The parameters of a family stand between the shape and m.
    parameters = list(table.loc[:, "shape":"m"])[1:-1] if name == "summary" else []
    keys = [key for key in ("shape", *parameters, *CASE[1:], "reference") if key in table]
    keys = telling_axes(table, keys)
    first = "shape" if "shape" in table else "method"
    columns = [
        Column(headings.get(key, key), _settings(table[key], names), is_key=True)
        for key in keys
        if table[key].nunique(dropna=False) > 1 or key == first
    ]
    for score in (key.removesuffix("_mean") for key in table if key.endswith("_mean")):
        is_shown = score in SHOWN_SCORES.get(name, USUAL_SCORES) or score not in (*SCORES, *OF_THE_DATA)
        if is_shown and table[f"{score}_mean"].notna().any():
            columns.append(Column(headings.get(score, score), _scores(table, score)))
    for key in SHOWN.get(name, []):
        columns.append(Column(headings.get(key, key), _values(table, key), is_time=key in TIMES))
    words = {
        key: ", ".join(
            dict.fromkeys(headings.get(value, display_name(value, names)) for value in table.get(key, []))
        )
        for key in ("score", "baseline")
    }
    with atomic_file(path) as draft:
        draft.write_text(tabular(columns, NOTES.get(name, "").format(**words)), encoding="utf-8")


def _settings(values: pd.Series, names: Mapping[str, Any]) -> list[str]:
    """Writes the values of an axis unrounded, since late digits may tell them apart."""
    words, texts = Words(names, {}, is_tuned=False), []
    for value in values:
        level = level_of(value)
        text = "–" if pd.isna(value) else words.level(str(values.name), level)
        texts.append(text if number_of(level) is None else re.sub("^-", "−", text))
    return texts


def _scores(table: pd.DataFrame, score: str) -> list[Estimate]:
    spreads = table.get(f"{score}_std", table.get(f"{score}_half_width"))
    return [
        Estimate(mean, spread, is_fraction=score in FRACTIONS)
        for mean, spread in zip(table[f"{score}_mean"], spreads)
    ]


def _values(table: pd.DataFrame, key: str) -> list[Any]:
    """Returns a column's values, each with its uncertainty if the table has that."""
    if key == "mean":
        return list(map(Estimate, table["mean"], table.half_width))
    if key.endswith("difference"):
        low, high = (table[key.replace("difference", end)] for end in ("low", "high"))
        return [Estimate(mean, low=start, high=end) for mean, start, end in zip(table[key], low, high)]
    return list(table[key])
