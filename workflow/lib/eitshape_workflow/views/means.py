"""The means that a view shows, with their intervals. docs/figures.md gives the formulas."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy  # its parts load on first use

from eitshape_workflow.columns import FAILED
from eitshape_workflow.scales import Scale
from eitshape_workflow.statistics import CONFIDENCE, half_width
from eitshape_workflow.views.levels import ALIASES, ALPHA, REPEATS, telling_axes
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View


@dataclass(frozen=True, eq=False)
class Means:
    """The means of a view, with what its caption needs to know.

    `cells` and `levels` have a line for each mean, in the order of the levels. The columns of `cells` are
    `mean`, `low`, `high`, the number `n` of repeats, and `x`, the median of the rows' numbers on that axis.
    """

    view: View
    scale: Scale
    cells: pd.DataFrame
    levels: pd.DataFrame
    # The other axes that vary within a mean, with the fewest and the most levels that a mean has.
    averaged: dict[str, tuple[int, int]]
    confounded: list[str]  # those that vary only from one mean to another
    rounded: list[str]  # the scores among the keys that were rounded to steps
    units: list[str]  # what the repeats are: seeds, measured scenes, or draws of the noise
    row_count: int  # of those that meet `where`
    without_level: int  # of these, how many lack a parameter that the view has as an axis
    without_value: int  # and how many of the rest lack the score
    failed: int  # and how many of these because a user's function failed

    def finite(self) -> "Means":
        """Returns these means without the infinite ones, which no figure can show."""
        return replace(self, cells=self.cells.assign(mean=self.cells["mean"].mask(np.isinf)))


def means_of(view: View, sweep: Sweep) -> Means:
    chosen = sweep.where(view.where)
    keys = [*view.keys, "alpha"] if view.at_best_alpha else view.keys
    levels = chosen.levels(keys)
    has_levels = levels.notna().all(axis="columns")
    placed, levels = chosen.only(has_levels), levels[has_levels]
    values = placed.score(view.value)
    scale = sweep.scales[view.value]

    cell = levels.groupby(keys, observed=True).ngroup() if keys else pd.Series(0, levels.index)
    # The draws of a random or a measured scene share that scene, and so are a single repeat.
    is_seeded = (placed.records.is_seeded.astype(bool) | placed.is_recorded).groupby(cell).transform("any")
    draws = placed.records.draw
    cells = intervals(values, cell, placed.trials + "/" + draws.mask(is_seeded, 0).astype(str), scale)
    if view.x is not None:
        on_x = placed.scores.alpha if view.x in ALPHA else placed.numbers(view.x)
        cells["x"] = on_x.groupby(cell).median()
    of_cells = levels[~cell.duplicated()].set_axis(cell.unique()).sort_index()
    if view.at_best_alpha:
        ranked = cells["mean"].sort_values(ascending=scale.better == "lower", kind="stable").index
        of_cells = of_cells.loc[ranked, view.keys].drop_duplicates().sort_index()
        cells = cells.loc[of_cells.index]

    others = placed.axes[telling_axes(placed.axes, _other_axes(placed, keys), keys)]
    counts = others.assign(draw=draws.where(is_seeded)).groupby(cell).nunique()
    within = counts.max()
    averaged = {name: (counts[name].min(), most) for name, most in within.items() if most > 1}
    are_draws = ~is_seeded & (draws.nunique() > 1)
    units = np.where(placed.is_recorded, "scene", np.where(are_draws, "draw", "seed")).tolist()
    if "method" in averaged:
        averaged = {name: count for name, count in averaged.items() if name not in sweep.of_methods}
    return Means(
        view,
        scale,
        cells,
        of_cells,
        averaged,
        confounded=[name for name in others if within[name] <= 1 < others[name].nunique()],
        rounded=[key for key in keys if key not in placed.axes and _is_rounded(placed, levels, key)],
        units=sorted(set(units), reverse=True),
        row_count=len(chosen),
        without_level=int((~has_levels).sum()),
        without_value=int(values.isna().sum()),
        failed=int((values.isna() & (placed.records.verdict == FAILED)).sum()),
    )


def intervals(values: pd.Series, cell: pd.Series, repeats: pd.Series, scale: Scale) -> pd.DataFrame:
    """Returns the `mean` of each cell's values, its interval from `low` to `high`, and the `n` repeats.

    The rows of one repeat share their noise, so the standard error is the cluster-robust one.
    An infinite value makes its mean infinite, without an interval.
    """
    mean = values.groupby(cell).mean()
    residuals = (values - cell.map(mean)).groupby([cell, repeats]).sum(min_count=1)
    n = repeats.where(values.notna()).groupby(cell).nunique()
    several = n.where((n > 1) & np.isfinite(mean))
    if scale.is_share:
        low, high = wilson_interval(mean, several)
    else:
        squares, rows = (residuals**2).groupby(level=0).sum(), values.groupby(cell).count()
        deviation = np.sqrt(squares / (several - 1)) * several / rows  # that of the repeats' means
        half = half_width(deviation, several)
        low, high = mean - half, mean + half
    # Rounding may put a mean just beyond its range, or just beyond its interval.
    low, high = np.minimum(low.clip(lower=scale.low), mean), np.maximum(high.clip(upper=scale.high), mean)
    return pd.DataFrame({"mean": mean, "low": low, "high": high, "n": n})


def wilson_interval(share: pd.Series, count: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Returns Wilson's score interval, which has a width even if all trials agree."""
    weight = scipy.special.ndtri((1 + CONFIDENCE) / 2) ** 2 / count
    middle = (share + weight / 2) / (1 + weight)
    half = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return middle - half, middle + half


def _other_axes(sweep: Sweep, keys: list[str]) -> list[str]:
    """Lists the settings that are no keys, each under one of its names."""
    skipped = {*keys, *REPEATS, *ALIASES, "verdict"}
    if "alpha_setting" in keys:
        skipped.add("alpha")
    if "electrodes" in keys:
        skipped.add("m")
    if not skipped.isdisjoint(sweep.of_methods):
        # The names of the methods differ in that parameter, and only their families tell more.
        families = sweep.levels(["method", *sweep.of_methods]).method
        skipped |= {"method"} if families.nunique() < 2 else set()
    elif "method" in keys:
        skipped.update(sweep.of_methods)
    return [name for name in sweep.axes if name not in skipped]


def _is_rounded(sweep: Sweep, levels: pd.DataFrame, score: str) -> bool:
    return sweep.scores[score].nunique() > levels[score].nunique()
