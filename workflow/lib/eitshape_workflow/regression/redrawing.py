"""Draws a changed panel from its numbers: before, after and the difference, on the same axes."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory

from eitshape.common.arrays import Array
from eitshape_workflow.figures.drawing import Mark, Panel
from eitshape_workflow.regression.drawings import PanelChange, PanelJudge

SIZE, DPI = (11.5, 3.4), 90  # inches
ACCEPTED_COLOUR = "0.7"
MARGIN = 0.05  # of an axis, so that no mark lies on the frame
MOST_TEXTS = 200
_STYLE = {"font.size": 9, "text.parse_math": False, "axes.formatter.use_mathtext": False}


def redrawn_panel(new: Panel, old: Panel, change: PanelChange, slack: float) -> bytes | None:
    """Returns a PNG, or None if the panel draws no data."""
    if not any("points" in mark.arrays for mark in [*new.marks, *old.marks]) or not (
        old.scales and new.scales
    ):
        return None
    new, old = _from_the_side(new), _from_the_side(old)
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=SIZE, layout="constrained")
        before, after, difference = figure.subplots(1, 3)
        scale = _shared_scale([*old.marks, *new.marks])
        for ax, panel, title in ((before, old, "Accepted"), (after, new, "This run")):
            for mark in panel.marks:
                _draw_mark(ax, mark, scale)
            _label(ax, panel, title)
        if scale is not None:
            figure.colorbar(scale, ax=[before, after], format="%.3g")
        _draw_difference(difference, new, old, change, slack)
        _label(
            difference,
            new,
            "What changed" if difference.has_data() else "No number changed",
        )
        for ax in (before, after, difference):
            _set_axes(ax, new, old)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=DPI)
    return picture.getvalue()


def _from_the_side(panel: Panel) -> Panel:
    """Returns a panel in space as it is seen along y, and any other as it is."""
    if len(panel.scales) < 3:
        return panel
    marks = [
        replace(mark, arrays=mark.arrays | {"points": mark.arrays["points"][..., ::2]})
        if mark.arrays.get("points", np.zeros(0)).shape[-1] == 3
        else replace(mark, arrays={})
        for mark in panel.marks
    ]
    texts = panel.texts | {"y label": panel.texts["z label"] or ["z"], "y ticks": panel.texts["z ticks"]}
    axes = {"scales": panel.scales[::2], "limits": panel.limits[::2], "ticks": panel.ticks[::2]}
    return replace(panel, marks=marks, texts=texts, **axes)  # type: ignore[arg-type]


def _shared_scale(marks: Sequence[Mark]) -> ScalarMappable | None:
    """Returns one colour scale that spans those of all marks."""
    mapped = [mark for mark in marks if {"values", "points"} <= mark.arrays.keys()]
    ends = np.array([mark.arrays["scale"] for mark in mapped])
    if not np.isfinite(ends).any():
        return None
    is_log = all(mark.style["norm"] == "LogNorm" for mark in mapped)
    colours = LinearSegmentedColormap.from_list("shared", mapped[-1].arrays["colours"].clip(0, 1))
    return ScalarMappable((LogNorm if is_log else Normalize)(np.nanmin(ends), np.nanmax(ends)), colours)


def _draw_difference(ax: Axes, new: Panel, old: Panel, change: PanelChange, slack: float) -> None:
    """Draws the marks that differ, and of a field the change in each cell that is beyond the tolerance."""
    pairs = [] if change.marks is None else [(new.marks[place], old.marks[place]) for place in change.marks]
    curves = [(new.marks, old.marks)] if change.marks is None else []
    for now, then in pairs:
        if "values" not in then.arrays or "points" not in then.arrays or _shapes_of(now) != _shapes_of(then):
            curves.append(([now], [then]))
        elif (beyond := PanelJudge(old, slack).beyond_tolerance("values", now, then)).any():
            changes = np.where(beyond, now.arrays["values"] - then.arrays["values"], np.nan)
            limit = np.abs(changes[np.isfinite(changes)]).max(initial=0) or 1
            scale = ScalarMappable(Normalize(-limit, limit), "PuOr_r")
            _draw_mark(ax, Mark(now.kind, "", now.style, now.arrays | {"values": changes}), scale)
            ax.figure.colorbar(scale, ax=ax, label="this run less accepted", format="%.3g")
    for marks_now, marks_then in curves:
        for mark in filter(_is_curve, marks_then):
            _draw_mark(ax, replace(mark, name="accepted"), None, ACCEPTED_COLOUR)
        for mark in filter(_is_curve, marks_now):
            _draw_mark(ax, replace(mark, name=mark.name or "this run"), None)


def _is_curve(mark: Mark) -> bool:
    return "points" in mark.arrays and mark.kind not in ("image", "mesh", "text")


def _shapes_of(mark: Mark) -> dict[str, tuple[int, ...]]:
    return {key: values.shape for key, values in mark.arrays.items()}


def _draw_mark(ax: Axes, mark: Mark, scale: ScalarMappable | None, colour: str | None = None) -> None:
    """Draws a mark in its own colours, or else in this `colour`."""
    if not len(mark.arrays.get("points", [])):
        return
    points, values = mark.arrays["points"], mark.arrays.get("values")
    x, y = np.moveaxis(points, -1, 0)
    mapping: dict[str, Any] = {} if scale is None else {"norm": scale.norm, "cmap": scale.cmap}
    own: Any = colour or "0.3"
    if colour is None and values is None and len(mark.arrays.get("colours", [])):
        own = mark.arrays["colours"].clip(0, 1)
    is_mapped = values is not None and scale is not None
    transform = blended_transform_factory(
        *(ax.transData if is_data else ax.transAxes for is_data in mark.in_data)
    )
    if mark.kind == "image":
        pixels = mark.arrays["pixels"].clip(0, 1) if values is None else values
        ax.imshow(pixels, extent=(*x, *y), origin="lower", aspect="auto", interpolation="nearest", **mapping)
    elif mark.kind == "mesh" and values is not None:
        cells = values if values.ndim > 1 else values.reshape(-1, x.shape[1] - (values.size != x.size))
        ax.pcolormesh(x, y, cells, shading="gouraud" if cells.shape[:2] == x.shape else "flat", **mapping)
    elif mark.kind == "line":
        marker = "." if mark.style["marker"] == "other" else mark.style["marker"]
        style = {"linestyle": mark.style["line"], "marker": marker, "drawstyle": mark.style.get("steps")}
        ax.plot(
            x,
            y,
            color=own if isinstance(own, str) else own[0],
            markersize=4,
            label=mark.name,
            transform=transform,
            **style,
        )
    elif mark.kind in ("marks", "surface"):
        colours = (
            {"c": values, **mapping}
            if is_mapped and mark.arrays["values"].size == len(x)
            else {"color": own if len(own) == len(x) or isinstance(own, str) else own[0]}
        )
        ax.scatter(x, y, s=1 if mark.kind == "surface" else 14, label=mark.name, **colours)
    elif mark.kind == "paths":
        parts = _parts_of(points)
        looks: dict[str, Any] = {"array": values, **mapping} if is_mapped else {"color": own}
        looks["label"] = mark.name
        if mark.style.get("filled") and colour is None:
            ax.add_collection(PolyCollection(parts, transform=transform, **looks), autolim=False)
        else:
            lines = LineCollection(
                parts, linewidths=1, linestyles=mark.style.get("line", "-"), transform=transform, **looks
            )
            ax.add_collection(lines, autolim=False)
    elif mark.kind == "text" and len(ax.texts) < MOST_TEXTS:
        box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
        ax.text(x[0], y[0], mark.words, ha="center", va="center", fontsize="small", bbox=box, clip_on=True)


def _parts_of(points: Array) -> list[Array]:
    gaps = np.flatnonzero(np.isnan(points).any(axis=1))
    parts = [points[start + 1 : end] for start, end in zip([-1, *gaps], [*gaps, len(points)])]
    return [part for part in parts if len(part)]


def _label(ax: Axes, panel: Panel, title: str) -> None:
    labels = {f"{name}label": " ".join(panel.texts[f"{name} label"]) for name in "xy"}
    ax.set(title=title, **labels)
    ax.set_xscale("log" if panel.scales[0] == "log" else "linear")
    ax.set_yscale("log" if panel.scales[1] == "log" else "linear")
    for axis, name, places in zip((ax.xaxis, ax.yaxis), "xy", panel.ticks):
        if places and len(places) == len(panel.texts[f"{name} ticks"]):
            axis.set_ticks(places, panel.texts[f"{name} ticks"], fontsize="small")
            axis.set_ticks([], minor=True)
        elif axis.get_scale() == "log":  # its usual labels are formulas, and here all text is plain
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    handles, names = ax.get_legend_handles_labels()
    if entries := {name: handles[names.index(name)] for name in names}:
        ax.legend(entries.values(), entries.keys(), fontsize="x-small")
    ax.set_aspect("equal" if panel.has_equal_aspect else "auto")


def _set_axes(ax: Axes, new: Panel, old: Panel) -> None:
    """Sets limits that hold those of both panels."""
    for axis, name in enumerate(("xlim", "ylim")):
        ends = [*new.limits[axis], *old.limits[axis]]
        if "log" in (new.scales[axis], old.scales[axis]):
            ends = [end for end in ends if end > 0]
        elif not any(mark.kind in ("image", "mesh") for mark in new.marks):
            margin = MARGIN * (max(ends) - min(ends))
            ends = [min(ends) - margin, max(ends) + margin]
        is_rising = new.limits[axis][0] < new.limits[axis][1]
        ax.set(**{name: (min(ends), max(ends)) if is_rising else (max(ends), min(ends))})
