"""The printed summary of a file, gathered a few frames at a time."""

import math
import re
import sys
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from eitshape.common.messages import Messages
from eitshape.shapes.outcome import RELIABLE, UNUSABLE
from eitshape.shapes.shape import SIZES

UNRESOLVED = 4.0  # the upper end of a size's range over the lower
MOST_LISTED = 8  # reasons, warnings, and runs of frames; summary.json has them all
MOST_NOTES = 16
_PLACE = re.compile(r" near \([^)]*\)")


class Report:
    def __init__(self, name: str, messages: Messages, searched: bool = True) -> None:
        self._searched = searched
        self.count = 0
        self.notes = list(messages.notes)
        self._name = name
        self._warnings = dict.fromkeys(messages.warnings)
        self._verdicts: Counter[str] = Counter()
        self._frames_by_reason: dict[str, array[int]] = {}
        self._latest: dict[str, Any] = {}

    @property
    def warnings(self) -> list[str]:
        return list(self._warnings)

    @property
    def all_reliable(self) -> bool:
        return self._verdicts[RELIABLE] == self.count

    @property
    def none_usable(self) -> bool:
        return self._verdicts[UNUSABLE] == self.count

    @property
    def first_reason(self) -> str:
        return next(iter(self._frames_by_reason))

    def add(self, frames: Sequence[dict[str, Any]], notes: list[str], warnings: list[str]) -> None:
        """`frames` are the entries of summary.json."""
        self.notes = list(dict.fromkeys([*self.notes, *notes]))
        self._warnings |= dict.fromkeys(warnings)
        for frame in frames:
            self.count += 1
            self._verdicts[frame["verdict"]] += 1
            self._latest = frame
            for reason in dict.fromkeys(_PLACE.sub("", reason) for reason in frame["reasons"]):
                self._frames_by_reason.setdefault(reason, array("q")).append(frame["frame"])

    def lines(self) -> list[str]:
        lines = self.notes[:MOST_NOTES]
        if len(self.notes) > MOST_NOTES:
            lines.append(f"… and {len(self.notes) - MOST_NOTES} more notes, in summary.json")
        lines += _of_frame(self._latest, self._searched) if self.count == 1 else self._of_series()
        return [f"{self._name}:", *(f"  {line}" for line in lines)]

    def show(self) -> None:
        lines = self.lines()
        print(*lines, sep="\n", flush=True)
        # A terminal shows both streams, and would show a reason twice.
        shown = "\n".join(lines) if sys.stdout.isatty() and sys.stderr.isatty() else ""
        for warning in [warning for warning in self._warnings if warning not in shown][:MOST_LISTED]:
            print(f"  warning: {warning}", file=sys.stderr)

    def _of_series(self) -> list[str]:
        tally = ", ".join(f"{number} {verdict}" for verdict, number in self._verdicts.most_common())
        reasons = sorted(self._frames_by_reason.items(), key=lambda item: -len(item[1]))[:MOST_LISTED]
        return [
            f"{self.count} frames: {tally}",
            *(f"- {_runs(frames)}: {reason}" for reason, frames in reasons),
        ]


def _of_frame(frame: dict[str, Any], searched: bool) -> list[str]:
    objects = [_of_object(item) for item in frame["objects"]]
    if searched and not objects:
        objects = ["no object found"]
    fit = f"α = {frame['alpha']:.3g}, misfit {float(format(100 * frame['misfit'], '.2g')):g} %"
    return [fit, *objects, f"verdict: {frame['verdict']}", *(f"- {reason}" for reason in frame["reasons"])]


def _of_object(item: dict[str, Any]) -> str:
    size = SIZES[len(item["center"])]
    if "center_error" not in item:  # as stored by the first release
        x, y = item["center"]
        return f"{item['kind']} object at ({x:.2g}, {y:.2g}), area {item[size]:.2g}"
    error, (low, high) = item["center_error"], item[f"{size}_range"]
    center = ", ".join(_rounded(value, error) for value in item["center"])
    area, least, most = (_rounded(value, min((high - low) / 2, value)) for value in (item[size], low, high))
    words = (
        f"{item['kind']} object at ({center}) ± {_rounded(error, error)}, {size} {area} ({least} to {most})"
    )
    if item.get("resolution"):
        words += f", resolution {float(format(item['resolution'], '.2g')):g}"
    if item["conductivity"] is not None:
        bound = {"lower": "at least ", "upper": "at most ", None: ""}[item["conductivity_bound"]]
        words += f", {bound}{float(format(item['conductivity'], '.2g')):g} × background"
    if high > UNRESOLVED * low:
        words += f"; the data fix its {size} × contrast, but not its {size}"
    return words


def _rounded(value: float, error: float) -> str:
    """To the error's first digit, or its second if the first is a 1."""
    digits = -math.floor(math.log10(error / 2))
    return f"{round(value, digits) + 0:.{max(digits, 0)}f}"


def _runs(numbers: Sequence[int]) -> str:
    """Names frames as in `frames 1-4, 9`."""
    frames = np.asarray(numbers)
    breaks = np.flatnonzero(np.diff(frames) != 1) + 1
    runs = np.split(frames, breaks[:MOST_LISTED])[:MOST_LISTED]
    words = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    if len(breaks) >= MOST_LISTED:
        words += f", … ({len(frames)} in all)"
    return f"frames {words}" if len(frames) > 1 else f"frame {words}"
