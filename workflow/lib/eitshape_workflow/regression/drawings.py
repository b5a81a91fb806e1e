"""Says how a drawing differs from its reference."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape_workflow.figures.drawing import Drawing, Mark, Panel
from eitshape_workflow.regression.tables import RELATIVE
from eitshape_workflow.regression.tolerances import are_close, is_reordered, outlines_agree, tolerances_of
from eitshape_workflow.regression.words import Rounding, without_numbers, words_agree

COLOUR_TOLERANCE = 0.03  # of red, green, blue and opacity
_COLOURED = (
    "colours",
    "pixels",
    "opacity",
    "symbols",
    "beyond",
)  # the arrays of a mark that have this tolerance
_OF_THE_SCALE = ("scale", "bends")
_KINDS = {
    "line": "a line",
    "marks": "a set of marks",
    "paths": "a set of lines or areas",
    "key": "an entry of the legend",
}
_KINDS |= {"image": "an image", "mesh": "a mesh", "surface": "a surface", "text": "a text"}


@dataclass(frozen=True)
class PanelChange:
    place: int  # among the drawing's panels, of which the first is the figure itself
    name: str
    lines: list[str]
    marks: list[int] | None  # the places of those that differ, unless the two panels have other marks
    scale_lines: list[str] = field(default_factory=list)  # on its axes and colour scales
    has_other_data: bool = False


def drawing_changes(new: Drawing, old: Drawing, is_rounded: bool = False) -> list[PanelChange]:
    """Lists the panels that differ. `is_rounded` says that its texts print numbers from our tables."""
    rounding = Rounding(old.slack) if is_rounded else None
    changes = [
        PanelJudge(before, old.slack, rounding).change_of(panel, place)
        for place, (panel, before) in enumerate(zip(new.panels, old.panels))
    ]
    if len(new.panels) != len(old.panels):
        then, now = len(old.panels[1:]), len(new.panels[1:])
        changes[0].lines.insert(0, f"the number of panels and colour bars: {then} → {now}")
    # Panels share their scales, so a change in one of them would otherwise be reported for all.
    return [change for change in changes if change.lines] or [
        replace(change, lines=change.scale_lines) for change in changes if change.scale_lines
    ]


def form_of(drawing: Drawing) -> list[Any]:
    """Returns all that a drawing has but its numbers. Two of one form are drawn in the same way."""
    form: list[Any] = []
    for panel in drawing.panels:
        texts = {role: list(map(without_numbers, words)) for role, words in panel.texts.items() if words}
        marks = [(mark.kind, mark.style, without_numbers(mark.words), _grid_of(mark)) for mark in panel.marks]
        form.append((texts, panel.scales, marks))
    return form


def _grid_of(mark: Mark) -> list[tuple[int, ...]]:
    """Returns the shapes of a mark's arrays, but for an outline, which has as many points as it needs."""
    return [] if mark.kind in ("paths", "surface") else [values.shape for values in mark.arrays.values()]


class PanelJudge:
    """Holds the parts of a panel to those of an accepted one."""

    def __init__(self, accepted: Panel, slack: float, rounding: Rounding | None = None) -> None:
        self._accepted, self._slack, self._rounding = accepted, slack, rounding

    def change_of(self, panel: Panel, place: int) -> PanelChange:
        title = " ".join(panel.texts.get("title", []))
        name = f"“{title}”" if title else f"panel {place}" if place else "the figure"
        lines, scale_lines = list(self._changed_texts(panel)), list(self._changed_axes(panel))
        old_marks = self._accepted.marks
        if [mark.kind for mark in panel.marks] != [mark.kind for mark in old_marks]:
            lines.append(f"what is drawn: {_count_kinds(old_marks)} → {_count_kinds(panel.marks)}")
            return PanelChange(place, name, lines, None, scale_lines)
        places, has_other_data = [], False
        # A curve and its bars have one name, and get one line.
        lines_by_name: dict[str, str] = {}
        for index, (new, old) in enumerate(zip(panel.marks, old_marks)):
            shared = [key for key in old.arrays if key in new.arrays]
            differing = [key for key in shared if not self._arrays_agree(key, new, old)]
            has_other_data |= old.kind != "text" and not {"points", "values"}.isdisjoint(differing)
            if line := self._describe_change(new, old, differing):
                places.append(index)
                lines_by_name.setdefault(old.name or old.words or old.kind, line)
            elif differing:
                then, now = _span(old.arrays["scale"]), _span(new.arrays["scale"])
                scale_lines.append(f"the colour scale: {then} → {now}" if then != now else "the colour scale")
        return PanelChange(
            place, name, [*lines, *lines_by_name.values()], places, scale_lines, has_other_data
        )

    def beyond_tolerance(self, key: str, new: Mark, old: Mark) -> Array:
        """Marks the numbers that differ, in two arrays of one shape."""
        return ~are_close(new.arrays[key], old.arrays[key], self._tolerances_in(old, key))

    def _changed_texts(self, panel: Panel) -> Iterator[str]:
        for role in {**self._accepted.texts, **panel.texts}:
            now, then = panel.texts.get(role, []), self._accepted.texts.get(role, [])
            agreements = (words_agree(*pair, self._rounding) for pair in zip(now, then))
            if len(now) != len(then) or not all(agreements):
                yield f"the {role}: {_quote(then)} → {_quote(now)}"

    def _changed_axes(self, panel: Panel) -> Iterator[str]:
        """Yields the changes of scales, ticks and limits. Limits that follow the data do not count."""
        old = self._accepted
        if panel.scales != old.scales:
            yield f"the scales of the axes: {', '.join(old.scales)} → {', '.join(panel.scales)}"
            return
        for axis, name in zip(range(len(old.scales)), "xyz"):
            now, then = panel.limits[axis], old.limits[axis]
            is_set = panel.has_set_limits[axis] or old.has_set_limits[axis]
            is_turned = (now[0] < now[1]) != (then[0] < then[1])
            if is_turned or (is_set and not self._places_agree(now, then, axis)):
                yield f"the range of {name}: {_span(then)} → {_span(now)}"
            is_comparable = len(panel.ticks[axis]) == len(old.ticks[axis])  # or else their texts differ too
            if is_comparable and not self._places_agree(panel.ticks[axis], old.ticks[axis], axis):
                yield f"the places of the {name} ticks"

    def _places_agree(self, new: Sequence[float], old: Sequence[float], axis: int) -> bool:
        scale, limits = self._accepted.scales[axis], self._accepted.limits[axis]
        return bool(
            are_close(
                np.array(new), np.array(old), tolerances_of(np.array(old), scale, limits, self._slack)
            ).all()
        )

    def _describe_change(self, new: Mark, old: Mark, differing: Sequence[str]) -> str | None:
        """Says how a mark differs, but for its colour scale. `differing` names the arrays that do."""
        name = f"“{old.name}”" if old.name else _KINDS[old.kind]
        if not words_agree(new.words, old.words, self._rounding):
            return f"a text: {_quote([old.words])} → {_quote([new.words])}"
        if (new.style, new.in_data, new.arrays.keys()) != (old.style, old.in_data, old.arrays.keys()):
            return f"the style of {name}"
        for key in differing:
            if key not in (*_COLOURED, *_OF_THE_SCALE):
                what = "place" if (old.kind, key) == ("text", "points") else "numbers"
                return f"the {what} of {name}{self._largest_change(key, new, old)}"
        return next((f"the look of {name}" for key in differing if key in _COLOURED), None)

    def _largest_change(self, key: str, new: Mark, old: Mark) -> str:
        now, then = new.arrays[key], old.arrays[key]
        if now.shape != then.shape:
            return ""
        if not (beyond := self.beyond_tolerance(key, new, old)).any():
            return ", in their order"
        with np.errstate(invalid="ignore"):
            sizes = np.where(beyond, np.nan_to_num(np.abs(now - then), nan=np.inf), -1)
        worst = np.unravel_index(sizes.argmax(), sizes.shape)
        return f", such as {then[worst]:.3g} → {now[worst]:.3g}"

    def _arrays_agree(self, key: str, new: Mark, old: Mark) -> bool:
        now, then = new.arrays[key], old.arrays[key]
        is_outline = key == "points" and old.kind in ("paths", "surface")
        if now.shape == then.shape and not self.beyond_tolerance(key, new, old).any():
            if is_outline or key not in ("points", "values"):
                return True
            series = [
                np.moveaxis(values, -1, 0) if key == "points" else [values]
                for values in (now, then, self._tolerances_in(old, key))
            ]
            return not any(map(is_reordered, *series))
        # An outline is the same whichever points trace it, unless each of its parts has a colour of its own.
        is_plain = old.kind == "surface" or (
            "values" not in old.arrays and len(old.arrays.get("colours", [])) <= 1
        )
        return is_outline and is_plain and self._outlines_agree(new, old)

    def _tolerances_in(self, mark: Mark, key: str) -> Array:
        values = mark.arrays[key]
        if key in _COLOURED:
            return np.full(values.shape, COLOUR_TOLERANCE)
        if key == "points":
            return np.stack([self._along_axis(mark, axis) for axis in range(values.shape[-1])], axis=-1)
        scale = mark.style.get("norm", "linear") if key in ("values", *_OF_THE_SCALE) else "linear"
        shown = mark.arrays["scale"] if key == "values" else [np.inf]
        return tolerances_of(values, scale, shown, self._slack)

    def _along_axis(self, mark: Mark, axis: int) -> Array:
        values, panel = mark.arrays["points"][..., axis], self._accepted
        if not self._is_on_data(mark, axis):
            return tolerances_of(values, "linear", [np.inf], 0)
        limits, slack = panel.limits[axis], self._slack
        if mark.kind == "text":  # it only points at its place, so that counts against the length of the axis
            slack += RELATIVE * abs(limits[1] - limits[0])
        return tolerances_of(values, panel.scales[axis], limits, slack)

    def _is_on_data(self, mark: Mark, axis: int) -> bool:
        is_height = axis == 2  # which only data have
        return axis < len(self._accepted.scales) and (is_height or mark.in_data[axis])

    def _outlines_agree(self, new: Mark, old: Mark) -> bool:
        """Measures two outlines in units of the tolerance along each axis, and compares their courses."""
        now, then = new.arrays["points"].copy(), old.arrays["points"].copy()
        if now.shape[1:] != then.shape[1:] or not np.isfinite(now).any() or not np.isfinite(then).any():
            return False
        for axis in range(then.shape[1]):
            unit = np.nanmin(self._along_axis(old, axis))
            if self._is_on_data(old, axis) and self._accepted.scales[axis] == "log":
                with np.errstate(all="ignore"):
                    now[:, axis], then[:, axis] = np.log(now[:, axis]), np.log(then[:, axis])
                unit = RELATIVE
            finite = then[np.isfinite(then[:, axis]), axis]
            extent = np.ptp(finite) if len(finite) else 0
            unit = max(unit, old.layout_share * extent) or np.finfo(float).eps
            now[:, axis], then[:, axis] = now[:, axis] / unit, then[:, axis] / unit
        return outlines_agree(now, then, is_joined=old.kind == "paths")


def _quote(texts: Sequence[str]) -> str:
    return ", ".join(f"“{text}”" for text in texts) or "none"


def _span(ends: Sequence[float] | Array) -> str:
    return f"{ends[0]:.3g} to {ends[1]:.3g}"


def _count_kinds(marks: Sequence[Mark]) -> str:
    """Says what kinds of marks there are, as in "3 × a line, 1 × a text"."""
    counts = Counter(mark.kind for mark in marks)
    return ", ".join(f"{count} × {_KINDS[kind]}" for kind, count in counts.items()) or "nothing"
