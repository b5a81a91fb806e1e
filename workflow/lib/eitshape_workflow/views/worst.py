"""Ranks the rows of a sweep from the worst."""

import numpy as np
import pandas as pd

from eitshape_workflow.columns import FAILED
from eitshape_workflow.views.sweep import Sweep


def worst_first(sweep: Sweep, score: str, better: str | None = None) -> pd.Index:
    """Orders the rows that have a score, after those that lack it because they failed or found nothing.

    A score with an ideal value counts by its distance from that, unless a direction is `better`.
    """
    scale, values = sweep.scales[score], sweep.score(score)
    if scale.ideal is not None and better is None:
        values = (values - scale.ideal).abs()
    badness = values if (better or scale.better) == "lower" else -values
    badness = badness.mask(values.isna() & has_nothing(sweep), np.inf)
    return badness.dropna().sort_values(ascending=False, kind="stable").index


def has_nothing(sweep: Sweep) -> pd.Series:
    """Tells which rows failed, or have no object where there is one."""
    rows = sweep.records
    return (rows.verdict == FAILED) | (rows.objects == 0) & (rows.true_objects > 0)
