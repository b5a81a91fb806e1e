"""What is known of each score: its name in a figure, its range, and which way is better."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from eitshape_workflow.columns import OF_THE_DATA, SCORES


@dataclass(frozen=True)
class Scale:
    label: str
    low: float = -inf
    high: float = inf
    better: str = "higher"
    ideal: float | None = None  # of a score that may be too high or too low
    is_share: bool = False  # it counts successes, so the binomial law gives its interval
    useful_up_to: float = inf  # a figure cuts off larger means, which would take up its whole axis

    @property
    def is_fraction(self) -> bool:
        return (self.low, self.high) == (0, 1)


_OURS = {
    # An empty image has the error 1, and an α far too small gives errors without bound.
    "l2_error": Scale("relative L² error", 0, better="lower", useful_up_to=1.2),
    "dice": Scale("Dice", 0, 1),
    "dice_half_peak": Scale("Dice at half the peak", 0, 1),
    "centroid_distance": Scale("centroid distance", 0, 2, "lower"),
    "hausdorff_distance": Scale("Hausdorff distance", 0, 2, "lower"),
    "misfit": Scale("misfit", 0, better="lower"),
    "iterations": Scale("iterations", 0, better="lower"),
    "objects": Scale("objects found", 0),
    "holes": Scale("holes found", 0),
    "objects_half_peak": Scale("objects at half the peak", 0),
    "holes_half_peak": Scale("holes at half the peak", 0),
    "detected": Scale("share detected", 0, 1, is_share=True),
    "false_objects": Scale("false objects", 0, better="lower"),
    "right": Scale("share with the right objects", 0, 1, is_share=True),
    "true_objects": Scale("true objects", 0),
    "snr": Scale("snr", 0),
    "alpha": Scale("α given", 0),
}
_READY = {
    "amplitude_response": Scale("amplitude response", better="lower", ideal=1.0),
    "position_error": Scale("position error", -1, 1, "lower", ideal=0.0),
    "blur": Scale("blur", 0, 1, "lower"),
    "shape_deformation": Scale("shape deformation", 0, 1, "lower"),
    "ringing": Scale("ringing", 0, better="lower"),
    "ktc_score": Scale("KTC2023 score", -1, 1),
}


def scales_in(task: Mapping[str, Any]) -> dict[str, Scale]:
    """Returns the scales of a task's run. Its `comparison` may say which way one score is better."""
    scales, comparison = scales_of(task.get("metrics", {})), task.get("comparison", {})
    if "score" in comparison:
        name = comparison["score"]
        scales[name] = replace(scales[name], better=comparison["better"], ideal=comparison.get("ideal"))
    return scales


def scales_of(metrics: Mapping[str, Any]) -> dict[str, Scale]:
    """Returns the scale of each score of a run. `metrics` are the grid's, as the plan has them."""
    users = metrics.get("user", {}).get("names", [])
    further = {name: Scale(name) if name in users else _READY[name] for name in metrics.get("metrics", [])}
    return {name: _OURS[name] for name in [*SCORES, *OF_THE_DATA, "alpha"]} | further
