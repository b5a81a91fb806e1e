"""The tables of a run."""

from collections.abc import Iterable

import pandas as pd

from eitshape_workflow.axes import JOB, NOISE
from eitshape_workflow.columns import (
    CASE,
    DETECTION,
    FAILED,
    FIRST_COLUMNS,
    FIRST_SCORES,
    HALF_PEAK,
    LAST_COLUMNS,
    OF_THE_DATA,
    PARAMETER,
    USER_METRIC,
)
from eitshape_workflow.rows import with_implied_values
from eitshape_workflow.statistics import scene_means


def metrics_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Returns a line for each row. Times are left out, so that the table is the same on every machine."""
    rows, parameters = with_parameters(with_implied_values(rows))
    rows, user_scores = with_user_scores(rows)
    columns = ["shape", *parameters, *FIRST_COLUMNS, *user_scores, *LAST_COLUMNS]
    return rows[list(dict.fromkeys(columns))]


def summary_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the means and standard deviations of each case, over the seeds that have scores."""
    is_in_grid = tested(rows).in_grid
    rows, parameters = with_parameters(with_implied_values(tested(rows)))
    rows, user_scores = with_user_scores(rows)
    scores = [*FIRST_SCORES, *HALF_PEAK, *user_scores, *DETECTION]
    columns = {f"{name}_{kind}": (name, kind) for name in scores for kind in ("mean", "std")}
    columns |= {f"{name}_mean": (name, "mean") for name in OF_THE_DATA}
    keys = ["shape", *parameters, *(key for key in CASE[1:] if key not in user_scores)]
    groups = rows.assign(_in_grid=is_in_grid).groupby(keys, sort=False, dropna=False)
    table = groups.agg(
        seeds=("misfit", "count"), alpha_median=("alpha", "median"), **columns, in_grid=("_in_grid", "any")
    )
    return table.reset_index()


def tested(rows: pd.DataFrame) -> pd.DataFrame:
    """Leaves out the rows on which α and parameters were chosen."""
    return rows[rows.split != "tune"]


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows that methods are compared on: the grid's, without the tuning and the examples."""
    return tested(rows[rows.in_grid])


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
    """Returns the rows with the config's `metrics` under their own names, and these names."""
    return _without_prefix(rows, USER_METRIC)


def with_parameters(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Returns the rows with the parameters of their shapes under their own names, and these names."""
    return _without_prefix(rows, PARAMETER)


def _without_prefix(rows: pd.DataFrame, prefix: str) -> tuple[pd.DataFrame, list[str]]:
    names = {name: name.removeprefix(prefix) for name in rows if name.startswith(prefix)}
    rows = rows.drop(columns=list(names.values()), errors="ignore").rename(columns=names)
    return rows, list(names.values())


def timings_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean cost of one reconstruction, once the solver is set up."""
    means = (
        with_implied_values(rows).groupby(JOB, sort=False)[["iterations", "seconds", "setup_seconds"]].mean()
    )
    return means.reset_index()


def comparison_table(rows: pd.DataFrame) -> pd.DataFrame:
    """For each method and level of noise, over all shapes and seeds. The time leaves out the outlines."""
    rows = compared(rows)
    keys = [key for key in CASE if key in ("method", "noise") or key != "shape" and rows[key].nunique() > 1]
    rows, user_scores = with_user_scores(rows)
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
    table["n"] = scene_means(rows, keys, "misfit").n
    for name in DETECTION:
        table[f"{name}_mean"] = groups[name].mean()
    return table.reset_index()


def of_examples(rows: pd.DataFrame, shown: Iterable[str]) -> pd.DataFrame:
    """All seeds of the cases to which the rows `shown` belong."""
    case = [key for key in [*JOB, *NOISE] if key != "method"]
    return rows.merge(rows.loc[rows.row.isin(list(shown)), case].drop_duplicates(), on=case)
