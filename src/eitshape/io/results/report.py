"""The printed summary of a file, gathered a few frames at a time."""

import math
import re
import sys
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from eitshape.shapes.shape import SIZES
from eitshape.shapes.solution import RELIABLE, UNUSABLE, Messages

MOST_LISTED = 8  # reasons, warnings, and runs of frames; summary.json has them all
_PLACE = re.compile(r" near \([^)]*\)")


class Report:
    def __init__(self, name: str, messages: Messages) -> None:
        self.count = 0
        self.notes = list(messages.notes)
        self._name = name
        self._warnings = dict.fromkeys(messages.warnings)
        self._verdicts: Counter[str] = Counter()
        self._frames_by_reason: dict[str, list[int]] = {}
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
        if self.count == 0:
            self.notes = list(dict.fromkeys([*self.notes, *notes]))
        self._warnings |= dict.fromkeys(warnings)
        for frame in frames:
            self.count += 1
            self._verdicts[frame["verdict"]] += 1
            self._latest = frame
            for reason in dict.fromkeys(_PLACE.sub("", reason) for reason in frame["reasons"]):
                self._frames_by_reason.setdefault(reason, []).append(frame["frame"])

    def lines(self) -> list[str]:
        lines = [*self.notes, *(_of_frame(self._latest) if self.count == 1 else self._of_series())]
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


def _of_frame(frame: dict[str, Any]) -> list[str]:
    objects = [_of_object(item) for item in frame["objects"]] or ["no object found"]
    fit = f"α = {frame['alpha']:.3g}, misfit {float(format(100 * frame['misfit'], '.2g')):g} %"
    return [fit, *objects, f"verdict: {frame['verdict']}", *(f"- {reason}" for reason in frame["reasons"])]


def _of_object(item: dict[str, Any]) -> str:
    size = SIZES[len(item["center"])]
    if "center_error" not in item:  # as stored by the first release
        x, y = item["center"]
        return f"{item['kind']} object at ({x:.2g}, {y:.2g}), area {item[size]:.2g}"
    error, (low, high) = item["center_error"], item[f"{size}_range"]
    center = ", ".join(_rounded(value, error) for value in item["center"])
    area, least, most = (
        _rounded(value, min((high - low) / 2, item[size])) for value in (item[size], low, high)
    )
    words = (
        f"{item['kind']} object at ({center}) ± {_rounded(error, error)}, {size} {area} ({least} to {most})"
    )
    if item["conductivity"] is None:
        return words
    bound = {"lower": "at least ", "upper": "at most ", None: ""}[item["conductivity_bound"]]
    contrast = float(format(item["conductivity"], ".2g"))
    return f"{words}, {bound}{contrast:g} × background"


def _rounded(value: float, error: float) -> str:
    """To the error's first digit, or its second if the first is a 1."""
    digits = -math.floor(math.log10(error / 2))
    return f"{round(value, digits) + 0:.{max(digits, 0)}f}"


def _runs(numbers: list[int]) -> str:
    """As in `frames 1-4, 9`."""
    groups = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in group] for _, group in groups]
    words = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:MOST_LISTED]]
    more = f", … ({len(numbers)} in all)" if len(runs) > MOST_LISTED else ""
    return f"frame{'s' * (len(numbers) > 1)} {', '.join(words)}{more}"
