"""Where the levels of an axis stand in a panel, and which of them have room for a label."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from os.path import commonprefix

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import LogLocator, MaxNLocator

from eitshape.plotting.style import plain

RATIO_FOR_LOG_X = 4  # the largest value over the least, from which an axis may be logarithmic
# Up to so many numbers are spaced evenly, if on any scale two would lie within this share of the axis.
MOST_EVENLY_SPACED, LEAST_GAP = 12, 0.025
LETTER_WIDTH, LINE_HEIGHT = 0.62, 1.0  # in font sizes
POINTS, LEAST_SIZE = 72, 4.5  # in an inch, and of a legible letter
USUAL_LABEL, LONGEST_LABEL = 4, 28  # letters
EVEN = "even"  # the scale that spaces the levels evenly


@dataclass(frozen=True)
class Ticks:
    scale: str
    places: Sequence[float]
    labels: Sequence[str]

    @property
    def overlength(self) -> float:
        """The inches by which the longest label exceeds the room that a panel leaves for one."""
        longest = max(map(len, _shortened(self.labels)))
        return max(longest - USUAL_LABEL, 0) * LETTER_WIDTH * _font_inches("small")

    def put_below(self, ax: Axes, inches: float) -> None:
        """Labels the x axis. Numbers that would overlap are left out, and names are turned upright."""
        size = _font_inches(ax.xaxis.get_tick_params().get("labelsize"))
        labels = _shortened(self.labels)
        lengths = [(len(label) + 1) * LETTER_WIDTH * size for label in labels]
        if self.scale == EVEN:
            self._stack(ax.xaxis, inches, rotation=90 if max(lengths) * len(labels) > inches else 0)
        else:
            kept = self._with_room(lengths, inches)
            ax.set_xticks([self.places[place] for place in kept], [plain(labels[place]) for place in kept])
        ax.set_xticks([], minor=True)

    def put_beside(self, ax: Axes, inches: float) -> None:
        self._stack(ax.yaxis, inches, rotation=0)

    def _stack(self, axis: Axis, inches: float, rotation: float) -> None:
        """Gives each label a line's height. Only if the least letters are too large are some left out."""
        size = _font_inches(axis.get_tick_params().get("labelsize"))
        fitting = inches / len(self.labels) / LINE_HEIGHT
        every = ceil(LEAST_SIZE / POINTS / fitting)
        labels = [plain(label) for label in _shortened(self.labels)[::every]]
        axis.set_ticks(
            self.places[::every], labels, rotation=rotation, size=POINTS * min(size, every * fitting)
        )

    def _with_room(self, lengths: Sequence[float], inches: float) -> list[int]:
        along = np.log(self.places) if self.scale == "log" else np.array(self.places)
        along = 0.85 * inches * (along - along[0]) / (np.ptp(along) or 1)  # the rest is the axis's margin
        kept = [0]
        for place in range(1, len(along)):
            if along[place] - along[kept[-1]] >= (lengths[place] + lengths[kept[-1]]) / 2:
                kept.append(place)
        return kept


def scale_for(numbers: Sequence[float]) -> str:
    """Chooses the scale on which rising numbers lie most evenly: linear, log or `EVEN`."""
    values = np.array(numbers)
    if len(values) < 2:
        return EVEN
    gaps = {"linear": np.diff(values).min() / np.ptp(values)}
    if values[0] > 0 and values[-1] >= RATIO_FOR_LOG_X * values[0]:
        gaps = {"log": np.diff(np.log(values)).min() / np.ptp(np.log(values))} | gaps
    scale = max(gaps, key=gaps.__getitem__)
    is_log_but_for_zero = values[0] == 0 and scale_for(numbers[1:]) == "log"
    may_be_even = len(values) <= MOST_EVENLY_SPACED or is_log_but_for_zero
    return EVEN if gaps[scale] < LEAST_GAP and may_be_even else scale


def round_numbers(low: float, high: float, scale: str) -> list[float]:
    """Returns places for ticks between two numbers, on an axis whose levels are no round numbers."""
    locator = LogLocator(subs=(1, 2, 5)) if scale == "log" and high < 1000 * low else LogLocator()
    places = (locator if scale == "log" else MaxNLocator(6)).tick_values(low, high)
    margin = 0.05 * np.abs([low, high])
    return [place for place in places if low - margin[0] <= place <= high + margin[1]] or [low, high]


def _shortened(labels: Sequence[str]) -> list[str]:
    """Shortens long names. Those that would then be alike keep the part in which they differ."""
    alike: dict[str, set[str]] = {}
    for label in labels:
        alike.setdefault(_without_middle(label), set()).add(label)
    shortened: dict[str, str] = {}
    for short, names in alike.items():
        start = max(len(commonprefix(list(names))) - LONGEST_LABEL // 2, 0)
        shortened |= {name: short if len(names) == 1 else _part_from(name, start) for name in names}
    return [shortened[label] for label in labels]


def _part_from(label: str, start: int) -> str:
    end = start + LONGEST_LABEL - 2
    return f"{'…' if start else ''}{label[start:end]}{'…' if end < len(label) else ''}"


def _without_middle(label: str) -> str:
    """Cuts the middle out of a long name, since its end often tells it from the others."""
    half = LONGEST_LABEL // 2
    return label if len(label) <= LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"


def _font_inches(size: str | float | None) -> float:
    return FontProperties(size=size).get_size_in_points() / POINTS
