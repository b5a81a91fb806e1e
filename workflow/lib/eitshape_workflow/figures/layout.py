"""Panels, labels, legends and captions, in a figure that fits the page of LaTeX's `article`."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from eitshape.plotting.style import PAGE_HEIGHT, letter_panels, page_figure, plain

MOST_ROWS, MOST_COLUMNS = 5, 4  # of panels, which then fit a page
MOST_PANELS = MOST_ROWS * MOST_COLUMNS
PANEL_HEIGHTS = {1: 2.5, 2: 1.75, 3: 1.4, 4: 1.25}  # inches, by the number of columns
TITLE_SIZES = {1: "medium", 2: "medium", 3: "small", 4: "x-small"}
TICKS_HEIGHT, TICKS_WIDTH, GAP = 0.2, 0.65, 0.05  # inches
NO_BREAK = "\N{NO-BREAK SPACE}"
LONGEST_ENTRY, MOST_TITLE_LINES = 60, 4


@dataclass(frozen=True)
class Panels:
    """Axes with common scales. Only the outer ones label their ticks."""

    figure: Figure
    axes: list[Axes]
    width: float  # of one, in inches
    height: float


def panels_with(titles: Sequence[str], first_levels: Sequence[str], beside: float) -> Panels:
    """Makes a panel for each title. Those that share their `first_levels` stand in a line, if that fits.

    So many inches `beside` them are kept for a colour bar, or for long labels.
    """
    columns, places = _arrangement(len(titles), first_levels)
    rows = ceil(len(titles) / columns)
    figure, grid = page_figure(rows, columns, PANEL_HEIGHTS[columns] + TICKS_HEIGHT / rows)
    width = (figure.get_figwidth() - TICKS_WIDTH - beside) / columns
    for ax in grid.ravel()[len(titles) :]:
        ax.remove()
    axes = [grid.flat[place] for place in places]
    for ax, place, title in zip(axes, places, titles):
        ax.set_title(title, y=1, pad=3, fontsize=TITLE_SIZES[columns])
        ax.tick_params(labelsize="small" if columns < 3 else "x-small", which="both", pad=2)
        ax.tick_params(
            labelleft=place % columns == 0, labelbottom=place + columns >= len(titles), which="both"
        )
        # Or else Matplotlib measures every tick to place the axis labels, which a panel leaves empty.
        ax.xaxis.set_label_coords(0.5, 0)
        ax.yaxis.set_label_coords(0, 0.5)
    letter_panels(grid.ravel()[: len(titles)])
    for ax in axes:
        fit_text(ax.title, ax.get_title(), width - GAP, MOST_TITLE_LINES)
    return Panels(figure, axes, width, PANEL_HEIGHTS[columns])


def _arrangement(count: int, first_levels: Sequence[str]) -> tuple[int, list[int]]:
    """Returns the number of columns, and the place of each panel in the order of reading."""
    groups = list(dict.fromkeys(first_levels))
    size = count // max(len(groups), 1)
    if 1 < size < count and all(first_levels.count(level) == size for level in groups):
        if size <= MOST_COLUMNS and len(groups) <= MOST_ROWS:
            return size, list(range(count))
        if len(groups) <= MOST_COLUMNS and size <= MOST_ROWS:
            return len(groups), [place % size * len(groups) + place // size for place in range(count)]
    columns = 2 if count == 4 else min(count, 3) if count <= 12 else MOST_COLUMNS
    return columns, list(range(count))


def finish(figure: Figure, x: str, y: str = "", caption: str = "", keys: Sequence[Artist] = ()) -> Figure:
    """Adds the labels of the axes, a legend of these `keys` and a caption. The figure grows to hold them.

    The three texts are plain, and are broken into lines that fit.
    """
    width, bottom = figure.get_figwidth(), GAP
    placed: list[tuple[Any, float]] = []  # each with its height above the lower edge, in inches
    if caption:
        text = figure.text(GAP / width, 0, "", fontsize="small", color="0.25", va="bottom")
        fit_text(text, caption, width - 2 * GAP)
        placed.append((text, bottom))
        bottom += size_of(text)[1] + GAP
    legend, legend_bottom = _legend(figure, keys) if keys else None, bottom
    if legend is not None:
        bottom += size_of(legend)[1] + GAP
    label = figure.text(0.5 + TICKS_WIDTH / width / 4, 0, "", ha="center", va="bottom")
    fit_text(label, x, width - TICKS_WIDTH)
    placed.append((label, bottom))
    bottom += size_of(label)[1]

    height = min(figure.get_figheight() + bottom, PAGE_HEIGHT)
    figure.set_figheight(height)
    for text, above in placed:
        text.set_y(above / height)
    if legend is not None:
        legend.set_bbox_to_anchor((0.5, legend_bottom / height))
    left = 0.0
    if y:
        label = figure.text(GAP / width, (1 + bottom / height) / 2, "", va="center", multialignment="center")
        fit_text(label, y, height - bottom - 2 * GAP)
        label.set_rotation(90)
        left = GAP + size_of(label)[0]
    if isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        engine.set(rect=(left / width, bottom / height, 1 - left / width, 1 - bottom / height))
    return figure


def keys_of(figure: Figure) -> list[Artist]:
    """Lists one artist for each label in a figure's panels."""
    labelled = {label: handle for ax in figure.axes for handle, label in zip(*ax.get_legend_handles_labels())}
    return list(labelled.values())


def _legend(figure: Figure, keys: Sequence[Artist]) -> Any:
    """Adds a legend with as many columns as fit the figure."""
    labels = [textwrap.fill(str(key.get_label()), LONGEST_ENTRY) for key in keys]
    style: dict[str, Any] = {"loc": "lower center", "frameon": False, "borderpad": 0, "borderaxespad": 0}
    style |= {"columnspacing": 1.2, "handletextpad": 0.5, "labelspacing": 0.3}
    one_column = figure.legend(keys, labels, **style)
    lengths = [size_of(text)[0] for text in one_column.get_texts()]
    key_width = size_of(one_column)[0] - max(lengths) + 3 * GAP
    one_column.remove()

    def width_in(columns: int) -> float:
        return sum(part.max() + key_width for part in np.array_split(lengths, columns))

    counts = (ceil(len(keys) / lines) for lines in range(1, len(keys) + 1))
    columns = next((count for count in counts if width_in(count) <= figure.get_figwidth()), 1)
    return figure.legend(keys, labels, ncols=columns, **style)


def fit_text(text: Text, words: str, inches: float, most_lines: int | None = None) -> None:
    """Gives a text these plain words, in lines no longer than `inches`. A value stays with its name."""
    text.set_text(plain(words))
    letters = max(map(len, words.splitlines()), default=0)
    while letters > 1 and (length := size_of(text)[0]) > inches:
        longest = max(map(len, text.get_text().splitlines()))
        letters = max(min(letters - 1, int(longest * inches / length) + 1), 1)
        lines = (_wrapped(line, letters, most_lines) for line in words.splitlines())
        text.set_text(plain("\n".join(lines)))


def _wrapped(line: str, letters: int, most_lines: int | None) -> str:
    def unbroken(match: re.Match[str]) -> str:
        return match[0].replace(" ", NO_BREAK) if len(match[0]) <= letters else match[0]

    whole = re.sub(r"\S+ = \S+( %,?)?|\S+ %", unbroken, line)
    return textwrap.fill(whole, letters, max_lines=most_lines, placeholder="…").replace(NO_BREAK, " ")


def size_of(artist: Any) -> tuple[float, float]:
    """Returns the width and the height that a text or a legend takes, in inches."""
    figure = artist.get_figure()
    canvas = figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
    box = artist.get_window_extent(canvas.get_renderer())
    return box.width / figure.dpi, box.height / figure.dpi
