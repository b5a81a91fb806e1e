"""What a config asks of the comparison of its methods."""

from collections.abc import Mapping
from typing import Any

from eitshape.common.errors import InputError, choice, located
from eitshape.shapes.scores import KTC_SCORE, SEARCH_SCORES
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.columns import SCORES
from eitshape_workflow.scales import scales_of


def comparison_of(config: Mapping[str, Any], metrics: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the checked `compare` with its defaults, or nothing if there is nothing to compare or to tune.

    `metrics` are the grid's, as `Functions.for_metrics` gives them.
    """
    given, grid = config.get("compare", {}), config.get("grid", {})
    labels = list(calls_of(grid.get("method", [])))
    with located("compare"):
        if given and not grid:
            raise InputError("it compares the methods of a `grid`, and there is none")
        if "tune_on" in given and "tune" not in given:
            raise InputError("`tune_on` names the shapes for `tune`; add that, with a number of seeds")
        if given and len(labels) < 2 and "tune" not in given:
            raise InputError("the grid has only one method")
        if len(labels) < 2 and not given:
            return {}
        methods = list(dict.fromkeys(map(family_of, labels))) if "tune" in given else labels
        searched = grid.get("objects", True)
        with located("baseline"):
            baseline = choice(
                "method", given.get("baseline", "direct" if "direct" in methods else methods[0]), methods
            )
        with located("score"):
            usual = "dice" if searched else "dice_half_peak"
            score = choice("score", given.get("score", usual), [*metrics.get("metrics", []), *SCORES])
            is_ours = score not in metrics.get("user", {}).get("names", [])
            if score in (*SEARCH_SCORES, KTC_SCORE) and is_ours and not searched:
                raise InputError(f"{score} needs the search for objects, and the grid has `objects: false`")
    scale = scales_of(metrics)[score]
    better = given.get("better", scale.better)
    checked = {"baseline": baseline, "score": score, "better": better, "tune": given.get("tune", 0)}
    if "tune_on" in given:
        checked["tune_on"] = given["tune_on"]
    if scale.ideal is not None and "better" not in given:
        checked["ideal"] = scale.ideal
    return checked | {"metrics": metrics.get("metrics", [])}
