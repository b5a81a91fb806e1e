"""The table of all rows, as the page's scripts read it."""

from collections.abc import Mapping
from math import inf, isfinite
from typing import Any

import numpy as np
import pandas as pd

from eitshape_workflow.calls import family_of
from eitshape_workflow.statistics import half_width
from eitshape_workflow.views.levels import number_on
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.words import Words
from eitshape_workflow.views.worst import has_nothing

DIGITS = 6  # significant ones, of a score
USES = ("grid", "tuning", "example", "worst only")  # means are of the first alone


def columns_of(sweep: Sweep, uses: pd.Series, task: Mapping[str, Any]) -> dict[str, Any]:
    """Describes each axis and each score that has any value, with the values of all rows."""
    words, records = Words.of(task), sweep.records
    axes = [name for name in sweep.axes if name != "alpha_setting" and sweep.axes[name].notna().any()]
    scores = [name for name in sweep.scores if sweep.scores[name].notna().any()]
    repeats = np.arange(2, len(set(zip(sweep.trials, records.draw))) + 1)
    return {
        "names": list(records.row),
        "axes": [_axis(sweep, name, words) for name in axes],
        "scores": [_score(sweep, name, words) for name in scores],
        "uses": {"levels": USES, "codes": uses.map(USES.index).tolist()},
        "isSeeded": (records.is_seeded.astype(bool) | sweep.is_recorded).astype(int).tolist(),
        "isRecorded": sweep.is_recorded.astype(int).tolist(),
        "trials": pd.factorize(sweep.trials)[0].tolist(),
        "hasNothing": has_nothing(sweep).astype(int).tolist(),
        # Half of Student's interval for a unit deviation and 2, 3, … repeats.
        "halfWidths": half_width(1.0, repeats).round(9).tolist(),
    }


def uses_of(sweep: Sweep) -> pd.Series:
    """Says what each row is for."""
    uses = pd.Series("example", sweep.records.index).mask(sweep.is_counted, "grid")
    return uses.mask(sweep.records.split == "tune", "tuning")


def _axis(sweep: Sweep, name: str, words: Words) -> dict[str, Any]:
    axis = sweep.axes[name].cat.remove_unused_categories().cat
    levels = list(axis.categories)
    described = {
        "name": name,
        "label": words.axis(name),
        "symbol": words.symbol(name),
        "levels": levels,
        "words": [words.level(name, level) for level in levels],
        "settings": [words.setting(name, level) for level in levels],
        "numbers": [number_on(name, level) for level in levels],
        "codes": axis.codes.tolist(),
        "isOfMethod": name in sweep.of_methods,
    }
    if name == "method":
        described["families"] = [words.level(name, family_of(level)) for level in levels]
    return described


def _score(sweep: Sweep, name: str, words: Words) -> dict[str, Any]:
    scale = sweep.scales[name]
    return {
        "name": name,
        "label": words.score(name),
        "low": _finite(scale.low),
        "high": _finite(scale.high),
        "usefulUpTo": _finite(scale.useful_up_to),
        "better": scale.better,
        "ideal": scale.ideal,
        "worstEnd": words.worst_end(name, None),
        "isShare": scale.is_share,
        "values": list(map(_in_json, sweep.scores[name].tolist())),
    }


def _finite(value: float) -> float | None:
    return value if isfinite(value) else None


def _in_json(value: float) -> float | str | None:
    """JSON has no infinity, so that is the text which JavaScript's `Number` reads as one."""
    if not isfinite(value):
        return {inf: "Infinity", -inf: "-Infinity"}.get(value)
    return int(value) if value == int(value) and abs(value) < 1e9 else float(f"{value:.{DIGITS}g}")
