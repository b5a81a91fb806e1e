"""The axes of a sweep, with the level that each row has on each.

A level is a text that is the same however a value was written, so that 2, 2.0 and "2" are one level.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.columns import CASE, PARAMETER
from eitshape_workflow.rows import CONTINUUM, TUNED

ALPHA = ("alpha", "alpha_setting")  # the grid's name of one axis, and that of its column
ALIASES = ("alpha_setting", "electrodes")  # axes that repeat α and m
REPEATS = ("seed", "draw")
# A setup brings these with it, or has defaults for them.
OF_A_SETUP = ("m", "protocol", "domain", "true_domain", "currents", "h", "penalty", "length")


def level_of(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Real):
        return f"{float(value):.12g}"
    if isinstance(value, list):
        return f"[{', '.join(map(level_of, value))}]"
    return json.dumps(value) if isinstance(value, dict) else str(value)


def number_of(level: str) -> float | None:
    """Returns the number that a level spells, if any."""
    with suppress(ValueError):
        if isfinite(number := float(level)) and level == level_of(number):
            return number
    return None


def number_on(axis: str, level: str) -> float | None:
    """Returns the number by which a level is shown. Shapes and bodies have names, even such as 12."""
    return None if axis in ("shape", "domain", "true_domain", "setup") else number_of(level)


def axes_of(rows: pd.DataFrame, grid: Mapping[str, Any], is_tuned: bool) -> pd.DataFrame:
    """Returns a categorical column for each axis. It is empty for a row without that parameter.

    A tuned method is one level, and so is its α, whatever the tuning chose for each noise.
    """
    is_chosen = (rows.split == "test") & rows.in_grid & is_tuned
    columns = {"shape": rows["shape"]}
    for name in (name for name in rows if name.startswith(PARAMETER)):
        columns[name.removeprefix(PARAMETER)] = rows[name].map(_parsed, na_action="ignore")
    columns |= {name: rows[name] for name in [*CASE[1:], *REPEATS]}
    columns["method"] = rows.method.mask(is_chosen, rows.method.map(family_of))
    columns |= dict.fromkeys(ALPHA, rows.alpha_setting.mask(is_chosen, TUNED))
    if (rows.protocol != CONTINUUM).any():
        columns.setdefault("electrodes", rows.m.where(rows.protocol != CONTINUUM))
    for name, values in method_parameters(grid).items():
        columns.setdefault(name, columns["method"].map(values))
    # The levels that only the tuning has come last, so that they take no colours from those in figures.
    tuning_last = (rows.split == "tune").sort_values(kind="stable").index
    return pd.DataFrame({name: as_axis(values[tuning_last]) for name, values in columns.items()}, rows.index)


def telling_axes(table: pd.DataFrame, axes: Sequence[str], beside: Sequence[str] = ()) -> list[str]:
    """Leaves out the axes that only repeat the `domain` or the `setup`, if that is among or `beside` them."""
    shown = {*axes, *beside}
    has_both_domains = {"domain", "true_domain"} <= shown.intersection(table)
    if has_both_domains and (table["true_domain"].astype(str) == table["domain"].astype(str)).all():
        axes = [name for name in axes if name != "true_domain"]
    if "setup" not in shown or "setup" not in table or table["setup"].nunique() < 2:
        return list(axes)
    by_setup = table.groupby("setup", observed=True)
    return [name for name in axes if name not in OF_A_SETUP or by_setup[name].nunique().max() > 1]


def method_parameters(grid: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """Returns, for each parameter of the grid's methods, its level in each call that has it."""
    parameters: dict[str, dict[str, str]] = {}
    for label, (_, given) in calls_of(grid.get("method", [])).items():
        for name, value in given.items():
            parameters.setdefault(name, {})[label] = level_of(value)
    return parameters


def as_axis(values: pd.Series) -> pd.Series:
    """Returns the levels of some values. Numbers rise, and texts follow in the order of their first rows."""
    codes, distinct = pd.factorize(values)
    levels = [level_of(value) for value in distinct]
    numbers = sorted({level for level in levels if number_of(level) is not None}, key=float)
    order = {level: place for place, level in enumerate(dict.fromkeys([*numbers, *levels]))}
    places = np.array([*(order[level] for level in levels), -1])  # the code of an empty value is −1
    return pd.Series(pd.Categorical.from_codes(places[codes], list(order), ordered=True), values.index)


def _parsed(value: Any) -> Any:
    """Returns the level of a parameter that a CSV file may have left as text."""
    if isinstance(value, str):
        with suppress(ValueError):
            parsed = json.loads(value.lower() if value in ("True", "False") else value)
            return value if parsed is None or isinstance(parsed, str) else level_of(parsed)
    return level_of(value)
