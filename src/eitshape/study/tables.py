"""The tables of a run."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from eitshape.errors import simplified
from eitshape.limits import USUAL_CURRENTS
from eitshape.study.calls import calls_of
from eitshape.study.columns import CASE, COLUMNS, JOB, SCORES

_FIRST = ["shape", "noise", "m", "seed", "alpha_rule", "alpha"]


def metrics_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Times are left out, so that the table is the same on every machine."""
    settings = [name for name in [*JOB, "noise_model"] if name not in _FIRST]
    columns = [*_FIRST, *SCORES, *settings, "row", "warnings", "alpha_setting", *_own_scores(rows)]
    return _with_settings(rows)[columns]


def summary_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Means and standard deviations over the seeds."""
    scores = SCORES + _own_scores(rows)
    columns = {f"{name}_{kind}": (name, kind) for name in scores for kind in ("mean", "std")}
    groups = _with_settings(rows).groupby(CASE, sort=False)
    return groups.agg(seeds=("seed", "count"), alpha_median=("alpha", "median"), **columns).reset_index()


def _own_scores(rows: pd.DataFrame) -> list[str]:
    return [name for name in rows if name not in COLUMNS]


def _with_settings(rows: pd.DataFrame) -> pd.DataFrame:
    fixed = rows.alpha.map(_setting).where(rows.alpha_rule == "fixed", rows.alpha_rule)
    return rows.assign(alpha_setting=fixed)


def _setting(alpha: float | str) -> str:
    return alpha if isinstance(alpha, str) else f"{alpha:.12g}"


def timings_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean cost of one reconstruction, once the solver is set up."""
    means = rows.groupby(JOB, sort=False)[["iterations", "seconds"]].mean()
    return means.reset_index()


def comparison_table(rows: pd.DataFrame) -> pd.DataFrame:
    """For each method and level of noise, over all shapes and seeds. The time leaves out the outlines."""
    rows = _with_settings(rows)
    keys = [key for key in CASE if key in ("method", "noise") or key != "shape" and rows[key].nunique() > 1]
    scores = {f"{name}_mean": (name, "mean") for name in ("dice", "l2_error", *_own_scores(rows))}
    groups = rows.groupby(keys, sort=False)
    return groups.agg(
        rows=("row", "count"), **scores, dice_least=("dice", "min"), seconds=("seconds", "median")
    ).reset_index()


def within(summary: pd.DataFrame, grid: Mapping[str, Any]) -> pd.DataFrame:
    """The cases of a grid, without the paper's examples beside it."""
    kept = summary["shape"].map(simplified).isin(list(map(simplified, grid["shapes"])))
    kept &= summary.alpha_setting.isin(list(map(_setting, calls_of(grid["alpha"]))))
    for axis in {"noise", "noise_model", "h", "degree", "penalty", "method", "data"} & grid.keys():
        kept &= summary[axis].isin(list(calls_of(grid[axis])))
    sizes = [*grid.get("m", []), *grid.get("electrodes", [])]
    return summary[kept & summary.m.isin(sizes or list(USUAL_CURRENTS.values()))]


def of_examples(rows: pd.DataFrame, shown: Iterable[str]) -> pd.DataFrame:
    """All seeds of the cases to which the rows `shown` belong."""
    case = [*JOB, "noise", "noise_model"]
    return rows.merge(rows.loc[rows.row.isin(list(shown)), case].drop_duplicates(), on=case)
