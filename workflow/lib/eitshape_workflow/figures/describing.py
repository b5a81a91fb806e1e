"""Reads a Matplotlib figure into its panels: their texts, their axes and their marks."""

from collections.abc import Iterator

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import Collection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure, SubFigure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.spines import Spine
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, LogFormatter, NullFormatter, ScalarFormatter

from eitshape_workflow.figures.drawing import Mark, Panel
from eitshape_workflow.figures.marks import colour_scale, look_of, marks_of, words_of


def panels_of(figure: Figure | SubFigure) -> Iterator[Panel]:
    """Yields a panel for the figure's own texts and legends, and then one for each Axes, insets included."""
    panel = Panel()
    inner = _add_children(
        panel, [child for child in figure.get_children() if child is not figure.patch], None
    )
    yield panel
    yield from _inner_panels(inner)


def _inner_panels(parts: list[Axes | SubFigure]) -> Iterator[Panel]:
    for part in parts:
        yield from _panels_of_axes(part) if isinstance(part, Axes) else panels_of(part)


def _panels_of_axes(ax: Axes) -> Iterator[Panel]:
    titles = [" ".join(ax.get_title(side).split()) for side in ("left", "center", "right")]
    panel = Panel({"title": [title for title in titles if title]}, has_equal_aspect=ax.get_aspect() == 1)
    bar = getattr(ax, "_colorbar", None)
    for name in "xyz":
        if hasattr(ax, f"{name}axis"):
            _add_axis(panel, ax, name, is_derived=bar is not None)
    if bar is not None:  # Matplotlib draws it from the scale, and not alike in every version
        panel.marks.append(colour_scale(bar.mappable))
    inner = _add_children(panel, _contents_of(ax), ax) if bar is None else []
    yield panel
    yield from _inner_panels(inner)


def _add_axis(panel: Panel, ax: Axes, name: str, is_derived: bool) -> None:
    axis = getattr(ax, f"{name}axis")
    is_shown = axis.get_visible() and (ax.axison or hasattr(ax, "zaxis"))
    places, labels = _given_ticks(axis) if is_shown else ([], [])
    panel.texts[f"{name} label"] = [words_of(axis.label)] if is_shown and words_of(axis.label) else []
    panel.texts[f"{name} ticks"] = labels
    panel.ticks.append(places)
    panel.scales.append(axis.get_scale())
    panel.limits.append([float(end) for end in getattr(ax, f"get_{name}lim")()])
    # Where the aspect is kept by moving the limits, they depend on the layout.
    follows_layout = ax.get_adjustable() == "datalim" and ax.get_aspect() != "auto"
    panel.has_set_limits.append(
        not (is_derived or follows_layout or getattr(ax, f"get_autoscale{name}_on")())
    )


def _given_ticks(axis: Axis) -> tuple[list[float], list[str]]:
    """Returns the places and labels of ticks that were named by hand. Automatic ones are layout."""
    locator, formatter = axis.get_major_locator(), axis.get_major_formatter()
    if isinstance(locator, FixedLocator | StrCategoryLocator):
        if not isinstance(formatter, ScalarFormatter | LogFormatter | NullFormatter):
            places = [float(place) for place in locator()]
            return places, [" ".join(str(label).split()) for label in formatter.format_ticks(places)]
    elif isinstance(formatter, FixedFormatter):
        return [], [str(label) for label in formatter.seq]
    return [], []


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
    panel.marks.sort(key=lambda mark: mark.kind)  # versions of Matplotlib mix the kinds in other orders
    return inner


def _add_legend(panel: Panel, legend: Legend) -> None:
    """Adds a legend's texts, and the look of each entry, which says what its text stands for."""
    texts = [words_of(text) for text in [legend.get_title(), *legend.get_texts()]]
    panel.texts.setdefault("legend", []).extend(filter(None, texts))
    for handle, text in zip(legend.legend_handles, legend.get_texts()):
        if isinstance(handle, Line2D | Patch | Collection):
            look = look_of(handle)
            panel.marks.append(Mark("key", words_of(text), look.style, look.arrays))
