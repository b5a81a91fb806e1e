"""What figures and tables call an axis, a level and a score, and the caption that says what was averaged."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eitshape_workflow.calls import display_name
from eitshape_workflow.columns import CASE
from eitshape_workflow.scales import Scale, scales_in
from eitshape_workflow.tuning import is_of_tuned_run
from eitshape_workflow.views.levels import ALPHA, number_on
from eitshape_workflow.views.means import Means

SYMBOLS = {"noise": "δ"} | dict.fromkeys(ALPHA, "α")
AXIS_LABELS = SYMBOLS | {"noise": "noise δ", "m": "currents or electrodes m", "h": "mesh size h"}
NAMED_AXES = (*CASE, "alpha", "verdict")  # their texts, such as `loop` or `direct`, need no name before them
MOST_LISTED = 4  # levels of a condition


class Words:
    """The config's `names` come before ours. All texts are plain, and not yet escaped for any output."""

    def __init__(self, names: Mapping[str, Any], scales: Mapping[str, Scale], is_tuned: bool) -> None:
        self._names, self._scales, self._is_tuned = names, scales, is_tuned

    @classmethod
    def of(cls, task: Mapping[str, Any]) -> "Words":
        return cls(task.get("names", {}), scales_in(task), is_of_tuned_run(task))

    def score(self, name: str) -> str:
        return str(self._names.get(name, self._scales[name].label))

    def is_score(self, axis: str) -> bool:
        return axis in self._scales and axis not in NAMED_AXES

    def worst_end(self, score: str, better: str | None) -> str:
        """Says which values of a score are the worst, as in: the lowest Dice."""
        scale = self._scales[score]
        if scale.ideal is not None and better is None:
            return f"the {self.score(score)} furthest from {scale.ideal:g}"
        return f"the {'highest' if (better or scale.better) == 'lower' else 'lowest'} {self.score(score)}"

    def gaps(self, means: Means) -> str:
        """Counts the rows that lack the score, if there are any."""
        placed, score = means.row_count - means.without_level, self.score(means.view.value)
        cause = f" ({means.failed} because a function failed)" if means.failed else ""
        return f"{means.without_value} of {placed} rows have no {score}{cause}" if means.without_value else ""

    def symbol(self, name: str) -> str:
        """Returns the short name of an axis, or of a score that serves as one."""
        usual = SYMBOLS.get(name) or (self._scales[name].label if name in self._scales else name)
        return str(self._names.get(name, usual))

    def axis(self, name: str) -> str:
        return str(self._names.get(name, AXIS_LABELS.get(name, self.symbol(name))))

    def level(self, axis: str, level: str) -> str:
        number = number_on(axis, level)
        if number is None:
            return display_name(level, self._names)
        if axis == "noise":
            return f"{100 * number:.10g} %"
        if axis in ALPHA and 0 < number < 0.01:
            mantissa, exponent = f"{number:.11e}".split("e")
            return f"{float(mantissa):.12g}e{int(exponent)}"
        return (f"{number:.4g}" if self.is_score(axis) else level).replace("e-0", "e-")

    def setting(self, axis: str, level: str) -> str:
        """Returns a level with as much of its axis as it takes to understand it, as in δ = 1 %."""
        if axis in NAMED_AXES and number_on(axis, level) is None:
            return self.level(axis, level)
        return f"{self.symbol(axis)} = {self.level(axis, level)}"

    def settings(self, axes: Sequence[str], levels: Sequence[str]) -> str:
        return ", ".join(map(self.setting, axes, levels))

    def caption(self, means: Means, shown: str) -> str:
        """Says which rows the means are of. `shown` is a sentence with {} in the place of their intervals."""
        counts = means.cells.n[means.cells.n > 0]
        if counts.empty:
            return " ".join(filter(None, [self.conditions(means.view.where), *self._left_out(means)]))
        low, high = counts.min(), counts.max()
        unit = " or ".join(f"{name}s" if high > 1 else name for name in means.units)
        over = [f"{low} {unit}" if low == high else f"{low} to {high} {unit}"]
        for name, (fewest, most) in means.averaged.items():
            over.append(f"{'up to ' if fewest < most else ''}{most} values of {self.symbol(name)}")
        sentences = [self.conditions(means.view.where), f"Means over {_listed(over)}."]
        if means.view.at_best_alpha:
            sentences.append("Each is the best of those for the grid's α.")
        if self._is_tuned:
            sentences.append("Each method has its tuned α and parameters.")
        if high > 1:
            kind = "Wilson" if means.scale.is_share else "Student"
            sentences.append(shown.format(f"95 % intervals ({kind}) over the {unit}"))
        else:
            sentences.append(f"One {'scene' if means.units == ['scene'] else 'seed'} gives no interval.")
        if infinite := np.isinf(means.cells["mean"]).sum():
            sentences.append(f"Infinite means, which a figure leaves out: {infinite}.")
        if means.confounded:
            sentences.append(f"The means also differ in {_listed(map(self.symbol, means.confounded))}.")
        sentences += [f"Rows of similar {self.symbol(name)} are pooled." for name in means.rounded]
        return " ".join(filter(None, [*sentences, *self._left_out(means)]))

    def conditions(self, where: Mapping[str, Any]) -> str:
        parts = []
        for name, wanted in where.items():
            if isinstance(wanted, Mapping):
                signs = (("min", "≥"), ("max", "≤"))
                ends = [
                    f"{sign} {self.level(name, f'{wanted[end]:.12g}')}"
                    for end, sign in signs
                    if end in wanted
                ]
                parts.append(f"{self.symbol(name)} {' and '.join(ends)}")
            elif len(wanted) > MOST_LISTED:
                parts.append(f"{len(wanted)} values of {self.symbol(name)}")
            else:
                levels = _listed([self.level(name, level) for level in wanted], "or")
                parts.append(f"{self.symbol(name)} = {levels}")
        return f"Rows with {'; '.join(parts)}." if parts else ""

    def _left_out(self, means: Means) -> list[str]:
        if not means.row_count:
            return ["There are none."]
        sentences = []
        if means.without_level:
            sentences.append(
                f"Left out: {means.without_level} of {means.row_count} rows lack one of the axes."
            )
        if means.without_value:
            sentences.append(f"Left out: {self.gaps(means)}.")
        return sentences


def _listed(items: Any, conjunction: str = "and") -> str:
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last
