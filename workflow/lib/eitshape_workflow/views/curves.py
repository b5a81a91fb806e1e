"""Draws the means of a view as curves along x, with a bar for each interval."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy  # its parts load on first use
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from eitshape.plotting.style import line_style, plain
from eitshape_workflow.figures.layout import finish
from eitshape_workflow.views.groups import (
    Group,
    groups_by,
    make_room_below,
    note_on_cut,
    panels_of,
    useful_top,
    varying,
)
from eitshape_workflow.views.levels import ALPHA, number_on
from eitshape_workflow.views.means import Means
from eitshape_workflow.views.ticks import EVEN, Ticks, round_numbers, scale_for
from eitshape_workflow.views.words import Words

MOST_CURVES = 20
DASHES = ("-", "--", ":", "-.")
# The largest mean over the least, from which a score without a bound is drawn logarithmically.
RATIO_FOR_LOG_Y = 30
MARGIN = 0.04  # of the y axis, so that no mark lies on the frame
SPREAD = 0.5  # of the gap between two names on x, over which the marks of several curves stand apart
LIMIT_LINE: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.8}


def curves_figure(means: Means, words: Words, false_alarms: float | None = None) -> Figure:
    """Draws the curves. Given a rate of `false_alarms`, it adds the limit of detection along the snr."""
    caption, means = words.caption(means, "Bars: {}."), means.finite()
    panels, groups, notes = panels_of(means, words)
    shown = pd.Index(np.concatenate([group.cells for group in groups]))
    all_curves = [
        curve for curve in groups_by(means.view.curves, means, words) if curve.cells.isin(shown).any()
    ]
    curves = all_curves[:MOST_CURVES]
    notes += note_on_cut(len(curves), len(all_curves), "curves")
    x, x_label = means.view.x or "", words.axis(means.view.x or "")
    shown = shown[shown.isin([cell for curve in curves for cell in curve.cells])]
    # A step without a mean, such as the snr of an empty body, must not stretch the axis.
    if words.is_score(x):
        shown = shown[means.cells["mean"][shown].notna()]
    if shown.empty:
        return finish(panels.figure, x_label, words.score(means.view.value), caption)

    x_axis = _XAxis(means, shown, words)
    styles = _styles_of(curves, means, small=len(groups) > 4)
    scale, limits, top = _y_axis(means, shown)
    for ax, group in zip(panels.axes, groups):
        own = shown.intersection(group.cells)
        for number, (curve, style) in enumerate(zip(curves, styles)):
            x_axis.draw(ax, own.intersection(curve.cells), style, (number + 0.5) / len(curves) - 0.5)
        if false_alarms is not None:
            _draw_limit(ax, x_axis, false_alarms)
        x_axis.set_axis(ax, panels.width)
        _set_y_axis(ax, scale, limits)
    make_room_below(panels, x_axis.ticks)

    keys = [
        Line2D([], [], label=plain(curve.name), **x_axis.key(style)) for curve, style in zip(curves, styles)
    ]
    keys = keys if varying(means.view.curves, means) else []
    keys += [Line2D([], [], label=plain(name), color="black", **mark) for name, mark in x_axis.rule_keys()]
    if false_alarms is not None:
        label = f"limit for any method, at {100 * false_alarms:g} % false alarms"
        keys.append(Line2D([], [], label=label, **LIMIT_LINE))
    notes += ["Hollow marks: a rule, at its median α."] if x_axis.rules else []
    notes += [f"Means above {top:g} are cut off."] if top else []
    x_label += " (not to scale)" if x_axis.is_uneven else ""
    is_pooled = x in means.rounded and not x_axis.is_uneven
    notes += [f"A mark stands at the median {words.symbol(x)} of its rows."] if is_pooled else []
    return finish(panels.figure, x_label, words.score(means.view.value), " ".join([caption, *notes]), keys)


class _XAxis:
    """The x axis of all panels. Numbers lie on a scale and are joined, and names stand side by side."""

    def __init__(self, means: Means, cells: pd.Index, words: Words) -> None:
        x = means.view.x or ""
        self._means, self._words, self._levels = means, words, means.levels[x]
        levels = list(self._levels[cells].cat.remove_unused_categories().cat.categories)
        numbers = [level for level in levels if number_on(x, level) is not None]
        # Among numbers for α, a rule has a place too.
        self.rules = (
            [level for level in levels if level not in numbers] if x in ALPHA and len(numbers) > 1 else []
        )
        levels = [level for level in levels if level not in self.rules]
        self._is_joined = levels == numbers
        scale = scale_for(list(map(float, numbers))) if self._is_joined else EVEN
        scale = "log" if self.rules else scale
        self._is_single = len(levels) == 1
        self.is_uneven = self._is_joined and scale == EVEN and len(levels) > 1
        places = range(len(levels)) if scale == EVEN else map(float, levels)
        self.ticks = Ticks(scale, list(places), [words.level(x, level) for level in levels])
        self._places = means.cells.x
        if scale == EVEN:
            self._places = self._levels.astype(str).map(dict(zip(levels, self.ticks.places)))
        ends = self._places[cells].agg(["min", "max"]).to_numpy()
        if words.is_score(x) and scale != EVEN:
            rounds = round_numbers(ends[0], ends[1], scale)
            self.ticks = Ticks(scale, rounds, [f"{place:g}" for place in rounds])
        self.limits = ends + [-0.5, 0.5] if scale == EVEN else _widened(ends, scale, 0.06)

    def key(self, style: dict[str, Any]) -> dict[str, Any]:
        return style if self._is_joined else style | {"linestyle": "none"}

    def rule_keys(self) -> list[tuple[str, dict[str, Any]]]:
        return [(self._words.level("alpha", rule), self._mark_of(rule)) for rule in self.rules]

    def draw(self, ax: Axes, cells: pd.Index, style: dict[str, Any], shift: float) -> None:
        """Draws one curve. Where x has names, its marks move by `shift`, which lies within ±0.5."""
        levels = self._levels[cells].sort_values()
        offset = SPREAD * shift if not self._is_joined or self._is_single else 0
        self._draw_marks(ax, levels.index[~levels.isin(self.rules)], self.key(style), offset)
        for rule in self.rules:
            self._draw_marks(ax, levels.index[levels == rule], style | self._mark_of(rule), 0)

    def set_axis(self, ax: Axes, inches: float) -> None:
        ax.set_xscale("log" if self.ticks.scale == "log" else "linear")
        self.ticks.put_below(ax, inches)
        ax.set_xlim(*self.limits)

    def _mark_of(self, rule: str) -> dict[str, Any]:
        marker = line_style(self.rules.index(rule))["marker"]
        return {"marker": marker, "markersize": 4.5, "fillstyle": "none", "linestyle": "none"}

    def _draw_marks(self, ax: Axes, cells: pd.Index, style: dict[str, Any], offset: float) -> None:
        if len(cells):
            x, lines = self._places[cells].to_numpy() + offset, self._means.cells.loc[cells]
            ax.vlines(
                x, lines.low.to_numpy(), lines.high.to_numpy(), style["color"], linewidth=0.6, alpha=0.7
            )
            ax.plot(x, lines["mean"].to_numpy(), **style)


def _styles_of(curves: Sequence[Group], means: Means, small: bool) -> list[dict[str, Any]]:
    """Gives each level of the first axis the colour that it has in every figure, and the rest dashes."""
    axes = varying(means.view.curves, means)
    order = list(means.levels[axes[0]].cat.categories) if axes else []
    rests = list(dict.fromkeys(curve.levels[1:] for curve in curves))
    sizes = {"linewidth": 0.9, "markersize": 2} if small else {"linewidth": 1.1, "markersize": 3}
    styles = []
    for curve in curves:
        style = line_style(order.index(curve.levels[0]) if axes else 0) | sizes
        if len(rests) > 1:
            rest = rests.index(curve.levels[1:])
            style |= {"linestyle": DASHES[rest % len(DASHES)], "marker": line_style(rest)["marker"]}
        styles.append(style)
    return styles


def _y_axis(means: Means, cells: pd.Index) -> tuple[str, Sequence[float], float | None]:
    """Returns the scale and the limits that all panels share, and the value above which they cut off."""
    lines, top = means.cells.loc[cells], useful_top(means, cells)
    values = lines["mean"].dropna()
    if means.scale.is_share or values.empty:
        return "linear", _widened([0, 1], "linear", MARGIN), None
    if top is None and means.scale.high == np.inf and values.max() > RATIO_FOR_LOG_Y * values.min() > 0:
        ends = [min(values.min(), lines.low[lines.low > 0].min()), max(values.max(), lines.high.max())]
        return "log", _widened(ends, "log", MARGIN), None
    ends = [min(values.min(), lines.low.min()), top or max(values.max(), lines.high.max())]
    return "linear", _widened(ends, "linear", MARGIN), top


def _set_y_axis(ax: Axes, scale: str, limits: Sequence[float]) -> None:
    ax.set(yscale=scale, ylim=limits)
    if scale == "linear":
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_yticks([], minor=True)
    ax.grid(alpha=0.25)


def _widened(ends: Any, scale: str, share: float) -> Sequence[float]:
    low, high = np.log(ends) if scale == "log" else ends
    margin = share * (high - low if high - low > 1e-4 * abs(high) else abs(high) or 1)
    widened = [low - margin, high + margin]
    return list(np.exp(widened)) if scale == "log" else widened


def _draw_limit(ax: Axes, x_axis: _XAxis, false_alarms: float) -> None:
    """Draws Φ(snr − z), which an observer who knows the object attains (the Neyman–Pearson lemma)."""
    if x_axis.ticks.scale == EVEN:
        places = np.array(x_axis.ticks.places)
        snr = np.array(x_axis.ticks.labels, float)
    else:
        spaced = np.geomspace if x_axis.ticks.scale == "log" else np.linspace
        places = snr = spaced(x_axis.limits[0], x_axis.limits[1], 100)
    ax.plot(places, scipy.special.ndtr(snr + scipy.special.ndtri(false_alarms)), **LIMIT_LINE)
