"""Says how a drawing differs from its reference."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree

from eitshape.arrays import Array
from eitshape_workflow.figures.drawing import Drawing, Mark, Panel
from eitshape_workflow.regression.tables import RELATIVE
from eitshape_workflow.regression.words import Rounding, words_agree

COLOUR_TOLERANCE = 0.03  # of red, green, blue and opacity
OUTLINE_STEP = 0.25  # between the points by which two outlines are compared, in tolerances
MOST_OUTLINE_POINTS = 2_000_000
_KINDS = {"line": "a line", "marks": "a set of marks", "paths": "a shape", "key": "an entry of the legend"}
_KINDS |= {"image": "an image", "mesh": "a mesh", "surface": "a surface", "text": "a text"}


@dataclass(frozen=True)
class PanelChange:
    place: int  # among the drawing's panels
    name: str
    lines: list[str]
    marks: list[int] | None  # the places of those that differ, unless the two panels have other marks
    scale_lines: list[str] = field(default_factory=list)  # on its axes and colour scales


def drawing_changes(new: Drawing, old: Drawing, is_rounded: bool = False) -> list[PanelChange]:
    """Lists the panels that differ. `is_rounded` says that its texts print numbers from our tables."""
    if len(new.panels) != len(old.panels):
        line = f"the number of panels and colour bars: {len(old.panels) - 1} → {len(new.panels) - 1}"
        return [PanelChange(0, "the figure", [line], None)]
    rounding = Rounding(old.slack) if is_rounded else None
    judges = [PanelJudge(panel, old.slack, rounding) for panel in old.panels]
    changes = [judge.change_of(panel, place) for place, (judge, panel) in enumerate(zip(judges, new.panels))]
    # Panels share their scales, so a change in one of them would otherwise be reported for all.
    return [change for change in changes if change.lines] or [
        replace(change, lines=change.scale_lines) for change in changes if change.scale_lines
    ]


class PanelJudge:
    """Holds the parts of a panel to those of an accepted one."""

    def __init__(self, accepted: Panel, slack: float, rounding: Rounding | None = None) -> None:
        self._accepted, self._slack, self._rounding = accepted, slack, rounding

    def change_of(self, panel: Panel, place: int) -> PanelChange:
        name = " ".join(panel.texts.get("title", [])) or (f"panel {place}" if place else "the figure")
        lines, scale_lines = list(self._changed_texts(panel)), list(self._changed_axes(panel))
        old_marks = self._accepted.marks
        if [mark.kind for mark in panel.marks] != [mark.kind for mark in old_marks]:
            lines.append(f"what is drawn: {_counted(old_marks)} → {_counted(panel.marks)}")
            return PanelChange(place, name, lines, None, scale_lines)
        places = []
        lines_by_name: dict[str, str] = {}
        for index, (new, old) in enumerate(zip(panel.marks, old_marks)):
            if line := self._mark_change(new, old):
                places.append(index)
                lines_by_name.setdefault(
                    old.name or old.words or old.kind, line
                )  # a curve's bars have its name
            elif "scale" in old.arrays and not self._arrays_agree("scale", new, old):
                scale_lines.append(
                    f"the colour scale: {_span(old.arrays['scale'])} → {_span(new.arrays['scale'])}"
                )
        return PanelChange(place, name, [*lines, *lines_by_name.values()], places, scale_lines)

    def _changed_texts(self, panel: Panel) -> Iterator[str]:
        for role in {**self._accepted.texts, **panel.texts}:
            now, then = panel.texts.get(role, []), self._accepted.texts.get(role, [])
            if len(now) != len(then) or not all(
                words_agree(*pair, self._rounding) for pair in zip(now, then)
            ):
                yield f"the {role}: {_quoted(then)} → {_quoted(now)}"

    def _changed_axes(self, panel: Panel) -> Iterator[str]:
        """Yields the changes of scales, ticks and limits. Limits that follow the data do not count."""
        old = self._accepted
        if panel.scales != old.scales:
            yield f"the scales of the axes: {', '.join(old.scales)} → {', '.join(panel.scales)}"
            return
        for axis, name in zip(range(len(old.scales)), "xyz"):
            (low, high), (old_low, old_high) = panel.limits[axis], old.limits[axis]
            is_log, is_set = old.scales[axis] == "log", panel.has_set_limits[axis] or old.has_set_limits[axis]
            is_moved = is_set and not self._agree([low, high], [old_low, old_high], is_log)
            if is_moved or (low < high) != (old_low < old_high):
                yield f"the range of {name}: {_span(old.limits[axis])} → {_span(panel.limits[axis])}"
            is_comparable = len(panel.ticks[axis]) == len(old.ticks[axis])  # or else their texts differ too
            if is_comparable and not self._agree(panel.ticks[axis], old.ticks[axis], is_log):
                yield f"the places of the {name} ticks"

    def _mark_change(self, new: Mark, old: Mark) -> str | None:
        name = f"“{old.name}”" if old.name else _KINDS[old.kind]
        if not words_agree(new.words, old.words, self._rounding):
            return f"a text: {_quoted([old.words])} → {_quoted([new.words])}"
        if (new.style, new.in_data, new.arrays.keys()) != (old.style, old.in_data, old.arrays.keys()):
            return f"the style of {name}"
        differing = [key for key in old.arrays if key != "scale" and not self._arrays_agree(key, new, old)]
        if numbers := [key for key in differing if key not in ("colours", "symbols")]:
            return f"the numbers of {name}{self._largest_change(numbers[0], new, old)}"
        return f"the {differing[0]} of {name}" if differing else None

    def beyond_tolerance(self, key: str, new: Mark, old: Mark) -> Array:
        """Marks the numbers that differ, in two arrays of one shape."""
        return ~_are_close(new.arrays[key], old.arrays[key], self._tolerances(key, old))

    def _arrays_agree(self, key: str, new: Mark, old: Mark) -> bool:
        if new.arrays[key].shape == old.arrays[key].shape and not self.beyond_tolerance(key, new, old).any():
            return True
        # An outline is the same whichever points trace it, unless each of its parts has a colour of its own.
        is_plain = "values" not in old.arrays and len(old.arrays.get("colours", [])) <= 1
        return (
            key == "points"
            and old.kind in ("paths", "surface")
            and is_plain
            and self._outlines_agree(new, old)
        )

    def _tolerances(self, key: str, mark: Mark) -> Array | float:
        values = mark.arrays[key]
        if key in ("colours", "pixels", "symbols"):
            return COLOUR_TOLERANCE
        if key == "points":
            return np.stack([self._along_axis(mark, axis) for axis in range(values.shape[-1])], axis=-1)
        is_log = key in ("values", "scale") and mark.style.get("norm") == "LogNorm"
        shown = mark.arrays["scale"] if key == "values" else [np.inf]
        return _tolerances(values, is_log, shown, self._slack)

    def _along_axis(self, mark: Mark, axis: int) -> Array:
        values, panel = mark.arrays["points"][..., axis], self._accepted
        if not self._is_on_data(mark, axis):
            return _tolerances(values, False, [np.inf], 0)
        is_log, limits = panel.scales[axis] == "log", panel.limits[axis]
        # A text only points at its place, so that counts against the length of the axis.
        slack = self._slack + (RELATIVE * abs(limits[1] - limits[0]) if mark.kind == "text" else 0)
        return _tolerances(values, is_log, limits, slack)

    def _is_on_data(self, mark: Mark, axis: int) -> bool:
        return axis < len(self._accepted.scales) and [*mark.in_data, True][axis]

    def _agree(self, new: Sequence[float], old: Sequence[float], is_log: bool) -> bool:
        before = np.array(old)
        return bool(
            _are_close(np.array(new), before, _tolerances(before, is_log, [np.inf], self._slack)).all()
        )

    def _outlines_agree(self, new: Mark, old: Mark) -> bool:
        """Tells whether the Hausdorff distance between two outlines is within the tolerance."""
        now, then = new.arrays["points"].copy(), old.arrays["points"].copy()
        if now.shape[1:] != then.shape[1:] or not np.isfinite(now).any() or not np.isfinite(then).any():
            return False
        for axis in range(then.shape[1]):
            if self._is_on_data(old, axis) and self._accepted.scales[axis] == "log":
                with np.errstate(all="ignore"):
                    now[:, axis], then[:, axis] = np.log(now[:, axis]), np.log(then[:, axis])
                unit = RELATIVE
            else:
                unit = np.nanmin(self._along_axis(old, axis))
            finite = then[np.isfinite(then[:, axis]), axis]
            unit = max(unit, old.slack * np.ptp(finite) if len(finite) else 0) or np.finfo(float).eps
            now[:, axis], then[:, axis] = now[:, axis] / unit, then[:, axis] / unit
        first, second = (_points_along(points, is_joined=old.kind == "paths") for points in (now, then))
        if first is None or second is None:
            return False
        distances = [
            KDTree(one).query(other, p=np.inf)[0].max() for one, other in ((first, second), (second, first))
        ]
        return max(distances) <= 1

    def _largest_change(self, key: str, new: Mark, old: Mark) -> str:
        now, then = new.arrays[key], old.arrays[key]
        if now.shape != then.shape:
            return ""
        beyond = self.beyond_tolerance(key, new, old)
        with np.errstate(invalid="ignore"):
            sizes = np.where(beyond, np.nan_to_num(np.abs(now - then), nan=np.inf), -1)
        worst = np.unravel_index(sizes.argmax(), sizes.shape)
        return f", such as {then[worst]:.3g} → {now[worst]:.3g}"


def _tolerances(values: Array, is_log: bool, shown: Sequence[float] | Array, slack: float) -> Array:
    """Returns by how much each number may move.

    On a linear axis a change counts against the largest number of its series, as far as the axis shows that.
    """
    sizes = np.abs(np.where(np.isfinite(values), values, 0))
    if is_log:
        return RELATIVE * sizes
    reach = np.fmin(sizes.max(initial=0), np.abs(shown).max())
    return RELATIVE * np.maximum(sizes, reach) + slack


def _are_close(new: Array, old: Array, tolerances: Array | float) -> Array:
    with np.errstate(invalid="ignore"):
        return (np.abs(new - old) <= tolerances) | (new == old) | (np.isnan(new) & np.isnan(old))


def _points_along(points: Array, is_joined: bool) -> Array | None:
    """Returns the finite points and more along the lines between them, unless there are too many."""
    is_finite = np.asarray(np.isfinite(points).all(axis=1))
    is_segment = is_finite[:-1] & is_finite[1:] & is_joined
    starts, steps = points[:-1][is_segment], points[1:][is_segment] - points[:-1][is_segment]
    counts = np.ceil(np.abs(steps).max(axis=1, initial=0) / OUTLINE_STEP)
    if counts.sum() > MOST_OUTLINE_POINTS or not is_finite.any():
        return None
    segments = np.repeat(np.arange(len(counts)), counts.astype(int))
    shares = (np.arange(len(segments)) - (np.cumsum(counts) - counts)[segments]) / counts[segments]
    return np.vstack([points[is_finite], starts[segments] + shares[:, None] * steps[segments]])


def _quoted(texts: Sequence[str]) -> str:
    return ", ".join(f"“{text}”" for text in texts) or "none"


def _span(ends: Sequence[float] | Array) -> str:
    return f"{ends[0]:.3g} to {ends[1]:.3g}"


def _counted(marks: Sequence[Mark]) -> str:
    """Says what kinds of marks there are, as in "3 × a line, 1 × a text"."""
    counts = Counter(mark.kind for mark in marks)
    return ", ".join(f"{count} × {_KINDS[kind]}" for kind, count in counts.items()) or "nothing"
