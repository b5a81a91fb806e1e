"""Reads a Matplotlib figure into its panels: their texts, their axes and their marks."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import Collection
from matplotlib.colorbar import Colorbar
from matplotlib.contour import ContourSet
from matplotlib.dates import DateLocator
from matplotlib.figure import Figure, SubFigure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.projections.polar import PolarAxes
from matplotlib.spines import Spine
from matplotlib.text import Text
from matplotlib.ticker import (
    FixedFormatter,
    FixedLocator,
    FormatStrFormatter,
    FuncFormatter,
    LogFormatter,
    NullFormatter,
    PercentFormatter,
    ScalarFormatter,
    StrMethodFormatter,
)

from eitshape_workflow.figures.drawing import Mark, Panel
from eitshape_workflow.figures.looks import colour_scale, look_of
from eitshape_workflow.figures.marks import marks_of, words_of


def panels_of(figure: Figure) -> list[Panel]:
    """Lists a panel for the figure's own texts and all legends, and one for each Axes, insets included."""
    first, *others = _panels_of_figure(figure)
    for panel in others:  # where a legend stands is layout
        first.texts["legend"] = [*first.texts.get("legend", []), *panel.texts.pop("legend", [])]
        first.marks += [mark for mark in panel.marks if mark.kind == "key"]
        panel.marks = [mark for mark in panel.marks if mark.kind != "key"]
    for panel in (first, *others):
        panel.marks.sort(key=lambda mark: mark.kind)  # versions of Matplotlib mix the kinds in other orders
    return [first, *others]


def _panels_of_figure(figure: Figure | SubFigure) -> Iterator[Panel]:
    panel = Panel()
    children = [child for child in figure.get_children() if child is not figure.patch]
    inner = _add_children(panel, children, None)
    yield panel
    yield from _inner_panels(inner)


def _inner_panels(parts: list[Axes | SubFigure]) -> Iterator[Panel]:
    for part in parts:
        yield from _panels_of_axes(part) if isinstance(part, Axes) else _panels_of_figure(part)


def _panels_of_axes(ax: Axes) -> Iterator[Panel]:
    titles = [" ".join(ax.get_title(side).split()) for side in ("left", "center", "right")]
    panel = Panel({"title": [title for title in titles if title]}, has_equal_aspect=ax.get_aspect() == 1)
    if (bar := getattr(ax, "_colorbar", None)) is not None:
        yield _colour_bar(panel, ax, bar)
        return
    for name in "xyz":
        if hasattr(ax, f"{name}axis"):
            _add_axis(panel, ax, name)
    if isinstance(ax, PolarAxes):
        panel.texts["zero and direction of the angle"] = [
            f"{ax.get_theta_offset():.3f}",
            str(ax.get_theta_direction()),
        ]
    inner = _add_children(panel, _contents_of(ax), ax)
    yield panel
    yield from _inner_panels(inner)


def _colour_bar(panel: Panel, ax: Axes, bar: Colorbar) -> Panel:
    """Adds a colour bar's scale and texts, whichever way it stands. Matplotlib draws the rest from these."""
    along = ax.yaxis if bar.orientation == "vertical" else ax.xaxis
    labels = [words_of(axis.label) for axis in (ax.xaxis, ax.yaxis)]
    panel.texts["label of the colour bar"] = list(filter(None, labels))
    panel.texts["ticks of the colour bar"] = _given_ticks(along)[1] + _tick_format(along)
    panel.marks.append(colour_scale(bar.mappable))
    return panel


def _add_axis(panel: Panel, ax: Axes, name: str) -> None:
    axis = getattr(ax, f"{name}axis")
    is_shown = axis.get_visible() and (ax.axison or hasattr(ax, "zaxis"))
    places, labels = _given_ticks(axis) if is_shown else ([], [])
    panel.texts[f"{name} label"] = [words_of(axis.label)] if is_shown and words_of(axis.label) else []
    panel.texts[f"{name} ticks"] = labels
    panel.texts[f"format of the {name} ticks"] = _tick_format(axis) if is_shown else []
    if hasattr(axis.get_transform(), "linthresh"):
        panel.texts[f"linear part of the {name} axis"] = [f"{axis.get_transform().linthresh:g}"]
    panel.ticks.append(places)
    panel.scales.append("date" if isinstance(axis.get_major_locator(), DateLocator) else axis.get_scale())
    panel.limits.append([float(end) for end in getattr(ax, f"get_{name}lim")()])
    # Where the aspect is kept by moving the limits, they depend on the layout.
    follows_layout = ax.get_adjustable() == "datalim" and ax.get_aspect() != "auto"
    panel.has_set_limits.append(not (follows_layout or getattr(ax, f"get_autoscale{name}_on")()))


def _given_ticks(axis: Axis) -> tuple[list[float], list[str]]:
    """Returns the places and labels of ticks that were named by hand. Automatic ones are layout."""
    places: list[float] = []
    labels: list[Any] = []
    for locator, formatter in ((ticker.locator, ticker.formatter) for ticker in (axis.major, axis.minor)):
        if formatter is None or isinstance(formatter, ScalarFormatter | LogFormatter | NullFormatter):
            continue
        if isinstance(locator, FixedLocator | StrCategoryLocator):
            own = [float(place) for place in locator()]
            places += own
            labels += formatter.format_ticks(own)
        elif isinstance(formatter, FixedFormatter):
            labels += formatter.seq
    return places, [" ".join(str(label).split()) for label in labels]


def _tick_format(axis: Axis) -> list[str]:
    """Returns how a given format, which may name a unit, would label the ticks at 1 and 2."""
    formatter = axis.get_major_formatter()
    is_given = isinstance(
        formatter, FuncFormatter | StrMethodFormatter | FormatStrFormatter | PercentFormatter
    )
    if is_given and not isinstance(axis.get_major_locator(), FixedLocator):
        with suppress(LookupError, ValueError, TypeError):  # a user's function need not know these
            return [str(formatter(place)) for place in (1.0, 2.0)]
    return []


def _contents_of(ax: Axes) -> list[Artist]:
    """Lists the children of an Axes, without its frame, its titles and the labels along its contours."""
    children = ax.get_children()
    labels = {id(text) for child in children if isinstance(child, ContourSet) for text in child.labelTexts}
    texts = {id(text) for text in ax.texts} - labels
    return [
        child
        for child in children
        if not isinstance(child, Axis | Spine) and child is not ax.patch
        if not isinstance(child, Text) or id(child) in texts
    ]


def _add_children(panel: Panel, children: list[Artist], ax: Axes | None) -> list[Axes | SubFigure]:
    """Adds the visible artists to a panel, and returns those that have panels of their own."""
    inner = []
    names = {
        id(part): str(group.get_label())
        for group in (ax.containers if ax else [])
        for part in group.get_children()
    }
    for child in children:
        if not child.get_visible():
            continue
        if isinstance(child, Axes | SubFigure):
            inner.append(child)
        elif isinstance(child, Legend):
            _add_legend(panel, child)
        else:
            name = names.get(id(child), str(child.get_label()))
            for mark in marks_of(child, ax):
                mark.name = "" if name.startswith("_") or name == "None" else name
                panel.marks.append(mark)
    return inner


def _add_legend(panel: Panel, legend: Legend) -> None:
    """Adds a legend's texts, and the look of each entry, which says what its text stands for."""
    texts = [words_of(text) for text in [legend.get_title(), *legend.get_texts()]]
    panel.texts.setdefault("legend", []).extend(filter(None, texts))
    for handle, text in zip(legend.legend_handles, legend.get_texts()):
        if isinstance(handle, Line2D | Patch | Collection):
            look = look_of(handle)
            panel.marks.append(Mark("key", words_of(text), look.style, look.arrays))
