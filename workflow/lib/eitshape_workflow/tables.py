"""The tables of a run."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from eitshape.common.errors import simplified
from eitshape.common.limits import USUAL_CURRENTS
from eitshape_workflow.calls import alpha_setting, calls_of
from eitshape_workflow.columns import CASE, FAILED, HALF_PEAK, JOB, SCORES, USER_METRIC
from eitshape_workflow.statistics import scene_means

_FIRST = ["shape", "noise", "m", "seed", "alpha_rule", "alpha"]
_LAST = ["verdict", "failure", *HALF_PEAK, "split", "scene", "draw", "noise_seed"]


def metrics_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Times are left out, so that the table is the same on every machine."""
    settings = [name for name in [*JOB, "noise_model"] if name not in _FIRST]
    rows, user_scores = with_user_scores(rows)
    first_scores = [name for name in SCORES if name not in HALF_PEAK]
    columns = [*_FIRST, *first_scores, *settings, "row", "warnings", "alpha_setting", *user_scores, *_LAST]
    return rows[list(dict.fromkeys(columns))]


def summary_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Means and standard deviations over the seeds that have scores."""
    rows, user_scores = with_user_scores(tested(rows))
    columns = {f"{name}_{kind}": (name, kind) for name in SCORES + user_scores for kind in ("mean", "std")}
    groups = rows.groupby(CASE, sort=False)
    return groups.agg(seeds=("misfit", "count"), alpha_median=("alpha", "median"), **columns).reset_index()


def tested(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the rows on which α and parameters were chosen."""
    return rows[rows.split != "tune"]


def count_failures(rows: pd.DataFrame) -> str | None:
    """A sentence on the rows for which a user's function failed, if there are any."""
    failures = rows.failure[rows.verdict == FAILED]
    if failures.empty:
        return None
    return (
        f"{len(failures)} of {len(rows)} rows failed; see the column `failure` of metrics.csv. "
        f"The first: {failures.iloc[0]}"
    )


def with_user_scores(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows with the user's metrics under their own names, and these names."""
    names = {name: name.removeprefix(USER_METRIC) for name in rows if name.startswith(USER_METRIC)}
    rows = rows.drop(columns=list(names.values()), errors="ignore").rename(columns=names)
    return rows, list(names.values())


def timings_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean cost of one reconstruction, once the solver is set up."""
    means = rows.groupby(JOB, sort=False)[["iterations", "seconds", "setup_seconds"]].mean()
    return means.reset_index()


def comparison_table(rows: pd.DataFrame) -> pd.DataFrame:
    """For each method and level of noise, over all shapes and seeds. The time leaves out the outlines."""
    rows, user_scores = with_user_scores(tested(rows))
    keys = [key for key in CASE if key in ("method", "noise") or key != "shape" and rows[key].nunique() > 1]
    scores = {f"{name}_mean": (name, "mean") for name in ("dice", "l2_error", *user_scores)}
    # A row that repeats another, for an α that its method ignores, has no time of its own.
    rows = rows.assign(seconds=rows.seconds.fillna(rows.groupby("method").seconds.transform("median")))
    groups = rows.groupby(keys, sort=False)
    table = groups.agg(
        rows=("misfit", "count"), **scores, dice_least=("dice", "min"), seconds=("seconds", "median")
    )
    table["setup_seconds"] = groups.setup_seconds.median()
    table["dice_half_peak_mean"] = groups.dice_half_peak.mean()
    for name in ("dice", "l2_error", *user_scores, "dice_half_peak"):
        table[f"{name}_half_width"] = scene_means(rows, keys, name).half_width
    return table.assign(n=scene_means(rows, keys, "l2_error").n).reset_index()


def cases_of_grid(summary: pd.DataFrame, grid: Mapping[str, Any]) -> pd.DataFrame:
    """The cases of a grid, without the paper's examples beside it."""
    kept = summary["shape"].map(simplified).isin(list(map(simplified, grid["shapes"])))
    kept &= summary.alpha_setting.isin(list(map(alpha_setting, calls_of(grid["alpha"]))))
    for axis in {"noise", "noise_model", "h", "degree", "penalty", "method", "data"} & grid.keys():
        kept &= summary[axis].isin(list(calls_of(grid[axis])))
    sizes = [*grid.get("m", []), *grid.get("electrodes", [])]
    return summary[kept & summary.m.isin(sizes or list(USUAL_CURRENTS.values()))]


def of_examples(rows: pd.DataFrame, shown: Iterable[str]) -> pd.DataFrame:
    """All seeds of the cases to which the rows `shown` belong."""
    case = [key for key in [*JOB, "noise", "noise_model"] if key != "method"]
    return rows.merge(rows.loc[rows.row.isin(list(shown)), case].drop_duplicates(), on=case)
