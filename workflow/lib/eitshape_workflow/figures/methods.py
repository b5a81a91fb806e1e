"""The name and the style of each method, in the figures that compare methods."""

from collections.abc import Mapping
from typing import Any

from eitshape.plotting.style import line_style
from eitshape_workflow.calls import calls_of, display_name, family_of
from eitshape_workflow.scales import scales_of
from eitshape_workflow.tuning import is_of_tuned_run

HOLLOW_MARKS = "Hollow marks: Dice at half the peak"


class Look:
    """A method has the same colour in every figure of a run. Names are plain text."""

    def __init__(self, task: Mapping[str, Any]) -> None:
        grid = task.get("grid") or {}
        self._names, self._scales = task.get("names", {}), scales_of({})
        self._is_tuned = is_of_tuned_run(task)
        self._methods = list(dict.fromkeys(map(self.method, calls_of(grid.get("method", [])))))

    def method(self, label: str) -> str:
        """Returns the name of a method's curve. A tuned one has a single curve, whatever was chosen."""
        return family_of(label) if self._is_tuned else label

    def name(self, label: str) -> str:
        """Returns what a figure calls a method or a score."""
        if label in self._scales and label not in self._names:
            return self._scales[label].label
        return display_name(label, self._names)

    def style(self, method: str) -> dict[str, Any]:
        if method not in self._methods:
            self._methods.append(method)
        return line_style(self._methods.index(method))

    def hollow_style(self, method: str) -> dict[str, Any]:
        """Returns the style of a method's `dice_half_peak`, where that stands beside its `dice`."""
        return self.style(method) | {"linestyle": "none", "fillstyle": "none"}
