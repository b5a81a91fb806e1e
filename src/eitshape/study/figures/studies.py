"""A log-log figure for each study. Dashed lines are what theory predicts."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from eitshape.plotting.style import COLOURS, letter_panels, line_style, new_figure, page_figure, percent


def _discretisation(table: pd.DataFrame) -> Figure:
    figure, [axes] = page_figure(1, 2, 2.9)
    for ax, (m, rows) in zip(axes, table.groupby("m")):
        for degree, curve in rows.groupby("degree"):
            ax.loglog(curve.h, curve.error, **line_style(degree), label=f"k = {degree}")
            _slope(ax, curve.h, curve.error.iloc[-1], degree + 1)
        _label(ax, "mean edge h", "‖κᵣ − κᵣʰ‖", f"m = {m}", plain_ticks=True)
    return figure


def _projection(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = new_figure(1, 1, 4.6, 3.5)
    for power, curve in table.groupby("power"):
        ax.loglog(curve.m, curve.error, **line_style(power), label=f"p = {power}")
        _slope(ax, curve.m[curve.m >= 24], curve.error.iloc[-1], -power - 0.5)
    _label(ax, "currents m", "‖κ − Πκ‖", "κ = (1 − |x − c|²/R²)₊ᵖ", plain_ticks=True)
    return figure


def _regularisation(table: pd.DataFrame) -> Figure:
    figure, [[over_alpha, under_rule, true]] = page_figure(1, 3, 2.9)
    for index, noise in enumerate((1e-2, 1e-4, 1e-6)):
        curve = table[table.noise == noise].sort_values("alpha")
        rule, colour = curve[curve.paper_rule], COLOURS[index]
        over_alpha.loglog(curve.alpha, curve.error, color=colour, label=f"δ = {noise:.0e}")
        over_alpha.loglog(curve.alpha, curve.claimed_bound, "--", color=colour, linewidth=0.9)
        over_alpha.loglog(rule.alpha, rule.error, "o", color=colour)
    over_alpha.set(ylim=(1e-3, 30), xticks=[1e-16, 1e-8, 1])
    _label(over_alpha, "α", "‖Πκ − κᵣ‖", "against α; dots: its rule")
    rule = table[table.paper_rule]
    for ax in (under_rule, true):
        ax.loglog(rule.noise, rule.error, **line_style(0), label="measured")
        ax.loglog(rule.noise, rule.claimed_bound, "--", color=COLOURS[1], label="the paper's bound")
    true.loglog(rule.noise, rule.true_bound, ":", color=COLOURS[2], label="with the true λ")
    _label(under_rule, "noise δ", "‖Πκ − κᵣ‖", "under its rule for α")
    _label(true, "noise δ", "‖Πκ − κᵣ‖", "with the valid bound")
    return figure


def _spectrum(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = new_figure(1, 1, 4.8, 3.5)
    for colour, (m, rows) in zip(COLOURS, table.groupby("m")):
        ax.loglog(rows["index"], rows.true, color=colour, label=f"m = {m}, rank {rows['rank'].iloc[0]}")
        ax.loglog(rows["index"], rows.claimed, "--", color=colour, linewidth=0.9)
    _label(ax, "index", "eigenvalue of TᵀT", "solid: true; dashed: as claimed", plain_ticks=True)
    return figure


def _total(table: pd.DataFrame) -> Figure:
    figure, [axes] = page_figure(1, 3, 2.9)
    terms = ["projection", "regularisation", "discretisation"]
    for ax, (name, label) in zip(axes, {"m": "currents m", "noise": "noise δ", "h": "mesh size h"}.items()):
        rows = table[table.varied == name]
        for index, term in enumerate([*terms, "total"]):
            ax.loglog(rows[name], rows[term], **line_style(index), label=term)
        ax.loglog(rows[name], rows[terms].sum(axis=1), "k--", linewidth=0.9, label="sum of the three")
        fixed = (f"{key} = {rows[key].iloc[0]:g}" for key in ("m", "noise", "h") if key != name)
        _label(ax, label, "L² error", ", ".join(fixed).replace("noise", "δ"), plain_ticks=name != "noise")
    return _one_legend(figure)


def _linearisation(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = new_figure(1, 1, 4.8, 3.5)
    names = {"difference": "κ = σ − 1", "saturating": "κ = 2(σ − 1)/(σ + 1)"}
    contrast = table.conductivity - 1
    for index, (column, label) in enumerate(names.items()):
        ax.loglog(contrast, table[column], **line_style(index), label=label)
    _slope(ax, contrast[::-1], table.difference.iloc[0], 1)
    _label(ax, "contrast σ − 1", "‖V − S(κ)‖ / ‖V‖", "a disk of radius 0.25 at (0.3, 0.3)")
    return figure


def _forward_order(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = new_figure(1, 1, 4.6, 3.5)
    for index, (case, curve) in enumerate(table.groupby("case")):
        ax.loglog(curve.h, curve.error, **line_style(index), label=f"{case} disk")
    _slope(ax, curve.h, curve.error.iloc[-1], 4)
    _label(ax, "forward mesh size h", "relative error of V", "curved quadratic elements", plain_ticks=True)
    return figure


def _alpha_rules(table: pd.DataFrame) -> Figure:
    figure, [axes] = page_figure(1, 3, 2.9)
    columns = {"alpha": "median α", "l2_error": "mean relative L² error", "dice": "mean Dice"}
    for ax, (column, label) in zip(axes, columns.items()):
        for index, (rule, rows) in enumerate(table.groupby("alpha_rule", sort=False)):
            curve = rows.groupby("noise")[column].agg("median" if column == "alpha" else "mean").dropna()
            if len(curve):
                ax.plot(curve, linestyle="--" if rule == "best" else "-", **line_style(index), label=rule)
        ax.set(xscale="log", yscale="log" if column == "alpha" else "linear")
        _label(
            ax,
            "noise δ",
            label,
            column.replace("l2_error", "error").replace("alpha", "α").replace("dice", "Dice"),
        )
        ax.set_xticks(table.noise.unique(), map(percent, table.noise.unique()))
    return _one_legend(figure)


def _one_legend(figure: Figure) -> Figure:
    for ax in figure.axes:
        ax.legend().remove()
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    return figure


def _slope(ax: Axes, x: pd.Series, last: float, slope: float) -> None:
    """A line of this slope, a little below the point (last x, last)."""
    y = 0.7 * last * (x / x.iloc[-1]) ** slope
    ax.loglog(x, y, "--", color="0.4", linewidth=0.8)
    middle = (x.iloc[-2], y.iloc[-2])
    offset, side = ((4, -8), "left") if slope > 0 else ((-4, -8), "right")
    ax.annotate(
        f"slope {slope:g}",
        middle,
        offset,
        textcoords="offset points",
        ha=side,
        fontsize="x-small",
        color="0.3",
    )


def _label(ax: Axes, x: str, y: str, title: str, plain_ticks: bool = False) -> None:
    ax.set(xlabel=x, ylabel=y, title=title)
    ax.grid(alpha=0.25)
    ax.legend(frameon=False, fontsize="x-small")
    if plain_ticks:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        ax.xaxis.set_minor_formatter(NullFormatter())


def _lettered(draw: Callable[[pd.DataFrame], Figure], table: pd.DataFrame) -> Figure:
    figure = draw(table)
    letter_panels(figure.axes)
    return figure


_DRAWN: dict[str, Callable[[pd.DataFrame], Figure]] = {
    "discretisation": _discretisation,
    "projection": _projection,
    "regularisation": _regularisation,
    "spectrum": _spectrum,
    "total": _total,
    "linearisation": _linearisation,
    "forward_order": _forward_order,
    "alpha_rules": _alpha_rules,
}
FIGURES = {name: partial(_lettered, draw) for name, draw in _DRAWN.items()}
