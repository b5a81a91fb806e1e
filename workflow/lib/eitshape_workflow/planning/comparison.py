"""What a config asks of the comparison of its methods, and the rows for tuning them."""

from collections.abc import Mapping, Sequence
from itertools import count, islice
from typing import Any

import pandas as pd

from eitshape.common.errors import InputError, choice, located
from eitshape.shapes.scores import SEARCH_SCORES
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.columns import SCORES
from eitshape_workflow.planning.grid import Grid
from eitshape_workflow.planning.shapes import Catalogue
from eitshape_workflow.rows import TUNED, seeds_of
from eitshape_workflow.scales import scales_of

FIRST_TUNING_SEED = 1_000_000  # far from the grid's, so that more of those leave the tuning as it is


def comparison_of(config: Mapping[str, Any], metrics: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the checked `compare` with its defaults, or nothing if there is nothing to compare or to tune.

    `metrics` are the grid's, as `Functions.for_metrics` gives them.
    """
    given, grid = config.get("compare", {}), config.get("grid", {})
    labels = list(calls_of(grid.get("method", [])))
    with located("compare"):
        if given and not grid:
            raise InputError("it compares the methods of a `grid`, and there is none")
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
            if score in SEARCH_SCORES and is_ours and not searched:
                raise InputError(f"{score} needs the search for objects, and the grid has `objects: false`")
    scale = scales_of(metrics)[score]
    better = given.get("better", scale.better)
    checked = {"baseline": baseline, "score": score, "better": better, "tune": given.get("tune", 0)}
    if scale.ideal is not None and "better" not in given:
        checked["ideal"] = scale.ideal
    return checked | {"metrics": metrics.get("metrics", [])}


def tuned_rows(grid: Grid, test_seeds: int | Sequence[int], tune: int, catalogue: Catalogue) -> pd.DataFrame:
    """Every α and parameter on seeds of its own, and then one row for each method on the grid's seeds."""
    taken = set(seeds_of(test_seeds))
    seeds = list(islice((seed for seed in count(FIRST_TUNING_SEED) if seed not in taken), tune))
    tuning, test = grid.rows(seeds), grid.rows(test_seeds)
    ignoring = [label for label in tuning.method.unique() if catalogue.functions.ignores_alpha(label)]
    tuning = tuning[~tuning.method.isin(ignoring) | (tuning.alpha == tuning.alpha.iloc[0])]
    test = test.assign(method=test.method.map(family_of), alpha=TUNED).drop_duplicates()
    return pd.concat([tuning.assign(stage="tune"), test.assign(stage="test")])
