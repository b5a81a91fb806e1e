"""The tables of a run."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from eitshape.analysis.sweep import Job

JOB = [item.name for item in fields(Job)]
CASE = [*JOB, "noise", "noise_model", "alpha_setting"]
SCORES = ["l2_error", "dice", "centroid_distance", "hausdorff_distance", "misfit", "objects", "holes"]
SCORES += ["iterations"]
_FIRST = ["shape", "noise", "m", "seed", "alpha_rule", "alpha"]


def metrics_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Times are left out, so that the table is the same on every machine."""
    settings = [name for name in [*JOB, "noise_model"] if name not in _FIRST]
    return rows[[*_FIRST, *SCORES, *settings, "row", "warnings"]]


def summary_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Means and standard deviations over the seeds."""
    fixed = rows.alpha.map("{:g}".format).where(rows.alpha_rule == "fixed", rows.alpha_rule)
    columns = {f"{name}_{kind}": (name, kind) for name in SCORES for kind in ("mean", "std")}
    groups = rows.assign(alpha_setting=fixed).groupby(CASE, sort=False)
    return groups.agg(seeds=("seed", "count"), alpha_median=("alpha", "median"), **columns).reset_index()


def timings_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean cost of one reconstruction, once the solver is set up."""
    means = rows.groupby(JOB, sort=False)[["iterations", "seconds"]].mean()
    return means.reset_index()


def within(summary: pd.DataFrame, grid: Mapping[str, Any]) -> pd.DataFrame:
    """The cases of a grid, without the paper's examples beside it."""
    alphas = [alpha if isinstance(alpha, str) else f"{alpha:g}" for alpha in grid["alpha"]]
    kept = summary["shape"].str.casefold().isin([name.strip().casefold() for name in grid["shapes"]])
    kept &= summary.alpha_setting.isin(alphas)
    for axis in {"noise", "noise_model", "h", "degree", "penalty", "method", "data"} & grid.keys():
        kept &= summary[axis].isin(grid[axis])
    sizes = [*grid.get("m", []), *grid.get("electrodes", [])]
    return summary[kept & summary.m.isin(sizes or [32])]


def of_examples(rows: pd.DataFrame, shown: Iterable[str]) -> pd.DataFrame:
    """All seeds of the cases to which the rows `shown` belong."""
    case = [*JOB, "noise", "noise_model"]
    return rows.merge(rows.loc[rows.row.isin(list(shown)), case].drop_duplicates(), on=case)
