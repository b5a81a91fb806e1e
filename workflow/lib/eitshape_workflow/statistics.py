"""Means, intervals and paired tests. The unit is the scene: its draws of the noise are averaged first."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape_workflow.calls import family_of
from eitshape_workflow.columns import CASE, PARAMETER
from eitshape_workflow.rows import RECORDED

CONFIDENCE = 0.95
PAIRED = ["method", "baseline", "noise", "score", "difference", "low", "high", "p", "wins", "n"]
BESIDE = ["missed", "baseline_missed", *(f"dice_half_peak_{key}" for key in ("difference", "low", "high"))]


def half_width(deviation: Any, count: Any) -> Any:
    """Of Student's interval for a mean. It is NaN for a single value."""
    return scipy.special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * deviation / np.sqrt(count)


def scene_means(rows: pd.DataFrame, keys: Sequence[str], score: str) -> pd.DataFrame:
    """For each value of the keys: the `mean` over the scenes, the `half_width` of its interval, and `n`."""
    scenes = rows.groupby([*keys, "scene"], sort=False)[score].mean()
    table = scenes.groupby(list(keys), sort=False).agg(mean="mean", deviation="std", n="count")
    return table.assign(half_width=half_width(table.deviation, table.n))


def spread(values: pd.Series, level: str) -> pd.DataFrame:
    """Unstacks a level of the index into columns. Rows and columns keep the order of their first values.

    `unstack(sort=False)` would put values under the wrong labels in pandas 2.
    """
    rows, columns = values.index.droplevel(level).unique(), values.index.unique(level)
    return values.unstack(level).reindex(index=rows, columns=columns)


def paired_table(rows: pd.DataFrame, comparison: Mapping[str, Any]) -> pd.DataFrame:
    """Returns each method less the baseline. Settings that vary get columns of their own.

    The rows are those of `ranking.with_misses_counted`.
    """
    score, tuned = comparison["score"], bool(comparison["tune"])
    pooled = [
        "shape",
        "method",
        "noise",
        *comparison.get("metrics", []),
        *(["alpha_setting"] if tuned else []),
    ]
    varied = [key for key in CASE if key not in pooled and rows[key].nunique() > 1]
    records = []
    for values, group in rows.groupby(["noise", *varied], sort=False):
        missed = group.groupby("method")["_missed"].sum()
        methods = list(group.method.unique())
        for baseline in (
            name for name in methods if (family_of(name) if tuned else name) == comparison["baseline"]
        ):
            for method in (name for name in methods if name != baseline):
                differences = _differences(group, score, method, baseline, "scene")
                wins = np.sum(differences > 0 if comparison["better"] == "higher" else differences < 0)
                record = {"method": method, "baseline": baseline, "score": score, "wins": wins}
                record |= dict(zip(["noise", *varied], values)) | _test_of(group, score, method, baseline)
                record |= {"missed": missed[method], "baseline_missed": missed[baseline]}
                beside = _test_of(group, "dice_half_peak", method, baseline)
                records.append(record | {f"dice_half_peak_{key}": value for key, value in beside.items()})
    table = pd.DataFrame(records, columns=[*PAIRED, *varied, *BESIDE])
    return table.assign(p=holm(table.p.to_numpy(float)))


def _differences(rows: pd.DataFrame, score: str, method: str, baseline: str, unit: str) -> Array:
    """Returns the method's mean score less the baseline's, for each value of the column `unit`."""
    first, second = (
        rows[rows.method == name].groupby(unit, sort=False)[score].mean() for name in (method, baseline)
    )
    return (first - second).dropna().to_numpy()


def _test_of(rows: pd.DataFrame, score: str, method: str, baseline: str) -> dict[str, float]:
    """Tests the difference over the scenes.

    The members of a family are not independent, since they share their draws of the noise. So with a family,
    the test over these draws is made too, and the wider interval and the larger p count.
    """
    test = paired_test(_differences(rows, score, method, baseline, "scene"))
    if not has_families(rows):
        return test
    of_draws = paired_test(_differences(rows, score, method, baseline, "noise_seed"))
    half = np.fmax(test["high"] - test["low"], of_draws["high"] - of_draws["low"]) / 2
    interval = {"low": test["difference"] - half, "high": test["difference"] + half}
    return test | interval | {"p": np.fmax(test["p"], of_draws["p"])}


def has_families(rows: pd.DataFrame) -> bool:
    """Tells whether some rows are of a family. The scenes of a ready set are none, and share no noise."""
    parameters = [name for name in rows if name.startswith(PARAMETER)]
    return bool(parameters) and bool(
        rows.loc[~rows.condition.isin(RECORDED), parameters].notna().any(axis=None)
    )


def paired_test(differences: Array) -> dict[str, float]:
    """The paired t-test. One scene gives neither an interval nor a p."""
    mean = differences.mean() if len(differences) else np.nan
    low = high = p = np.nan
    if len(differences) > 1 and np.ptp(differences) > 0:
        test = scipy.stats.ttest_1samp(differences, 0)
        (low, high), p = test.confidence_interval(CONFIDENCE), test.pvalue
    elif len(differences) > 1:  # equal differences have no variance, and only their signs can be tested
        low = high = mean
        p = min(2.0 ** (1 - len(differences)), 1.0) if mean else 1.0
    return {"difference": mean, "low": low, "high": high, "p": p, "n": len(differences)}


def holm(p: Array) -> Array:
    """Holm's step-down correction, over the values that are there."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return corrected
