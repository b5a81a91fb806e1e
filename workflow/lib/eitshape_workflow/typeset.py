"""The tables of a run as they go into a paper: only the columns that vary, under short headings."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from eitshape.io.atomic import atomic_file
from eitshape.io.results.exports import write_table
from eitshape.io.results.latex import tabular
from eitshape_workflow.calls import display_name
from eitshape_workflow.columns import CASE, OF_THE_DATA, SCORES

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
USUAL_SCORES = ("dice", "dice_half_peak", "l2_error")
SHOWN_SCORES = {"tuning": ("dice_half_peak",)}
SHOWN = {
    "summary": ["seeds"],
    "convergence": ["varied", "value", "error", "order", "expected", "verdict"],
    "comparison": ["n", "seconds", "setup_seconds"],
    "paired": ["difference", "low", "high", "p", "wins", "n", "dice_half_peak_difference"],
    "tuning": ["mean", "n", "at_edge"],
}
NOTES = {
    "summary": "Mean ± standard deviation over n seeds.",
    "comparison": "Mean ± half of its 95 % interval over n scenes. Seconds are medians, for one more image.",
    "paired": "{score} less that of {baseline}: the mean over n scenes, "
    "with its 95 % interval from low to high. "
    "p is that of a paired t-test, with Holm's correction over this table. Wins are scenes. "
    "The last column is the same difference for Dice at half the peak.",
    "tuning": "The choices, with their mean {score} over n tuning scenes.",
}


def write_formats(table: pd.DataFrame, paths: Iterable[str], names: Mapping[str, Any] | None = None) -> None:
    """Writes a table as CSV, HTML or LaTeX, by the suffix of each path. LaTeX shows the user's `names`."""
    for path in paths:
        if Path(path).suffix == ".tex":
            write_latex(table, path, names or {})
        else:
            write_table(table, path)


def write_latex(table: pd.DataFrame, path: str, names: Mapping[str, Any]) -> None:
    """The file's name says which table it is."""
    name, headings = Path(path).stem, HEADINGS | {key: str(value) for key, value in names.items()}
    table = table[table.chosen] if name == "tuning" else table
    # The parameters of a family stand between the shape and m.
    parameters = list(table.loc[:, "shape":"m"])[1:-1] if name == "summary" else []
    keys = [key for key in ("shape", *parameters, *CASE[1:], "reference") if key in table]
    first = "shape" if "shape" in table else "method"
    columns = {
        key: _parameter(table[key], names) if key in parameters else _setting(table[key], names)
        for key in keys
        if table[key].nunique(dropna=False) > 1 or key == first
    }
    for score in (key.removesuffix("_mean") for key in table if key.endswith("_mean")):
        means = table[f"{score}_mean"]
        is_shown = score in SHOWN_SCORES.get(name, USUAL_SCORES) or score not in (*SCORES, *OF_THE_DATA)
        if is_shown and means.notna().any():
            columns[score] = list(zip(means, table.get(f"{score}_std", table.get(f"{score}_half_width"))))
    columns |= {key: list(table[key]) for key in SHOWN.get(name, [])}
    words = {
        key: ", ".join(
            dict.fromkeys(headings.get(value, display_name(value, names)) for value in table.get(key, []))
        )
        for key in ("score", "baseline")
    }
    text = tabular(
        [headings.get(key, key) for key in columns],
        zip(*columns.values()),
        NOTES.get(name, "").format(**words),
    )
    with atomic_file(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _parameter(values: pd.Series, names: Mapping[str, Any]) -> list[Any]:
    """Writes the values of a shape's parameter unrounded, since late digits may tell members apart."""
    return [
        f"{value:.12g}".replace("-", "−") if isinstance(value, float) and pd.notna(value) else value
        for value in _setting(values, names)
    ]


def _setting(values: pd.Series, names: Mapping[str, Any]) -> list[Any]:
    """A number for α is stored as text, beside the names of rules."""
    if values.name == "noise":
        return [f"{100 * value:g} %" for value in values]
    if values.name == "alpha_setting":
        return [float(value) if value[0].isdecimal() else display_name(value, names) for value in values]
    return [display_name(value, names) if isinstance(value, str) else value for value in values]
