"""What makes a ranking of methods fair: scenes in which nothing was found, and scores that disagree."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from eitshape.shapes.greit import FIGURES_OF_MERIT
from eitshape_workflow.columns import FAILED
from eitshape_workflow.tables import with_user_scores

# The body's diameter in radii, and one object.
LEAST_PENALTIES = {"centroid_distance": 2.0, "hausdorff_distance": 2.0, "false_objects": 1}
# A warning needs the lead by `dice` and the opposite lead by `dice_half_peak` to add up to more than this.
LEAST_DISAGREEMENT = 0.02


def with_misses_counted(rows: pd.DataFrame, comparison: Mapping[str, Any]) -> pd.DataFrame:
    """Gives the worst score to each row that would escape its score, or win it, by finding nothing.

    That is the worst of any row here, and at least the `LEAST_PENALTIES`. The column `_missed` marks the rows
    in which nothing was found. The config's metrics get their own names. If the `comparison` has an `ideal`,
    the score becomes its distance from that.
    """
    score, better = comparison["score"], comparison["better"]
    has_target = (rows.true_objects > 0) & (rows.verdict != FAILED)
    # Without the search, nothing is found if the image at half its peak meets no true object.
    missed = has_target & (rows.objects == 0).where(rows.objects.notna(), rows.dice_half_peak == 0)
    has_one_target = has_target & (rows.true_objects == 1)
    rows, metrics = with_user_scores(rows)
    values = (rows[score] - comparison["ideal"]).abs() if "ideal" in comparison else rows[score]
    is_penalised = missed & values.isna()
    if score in FIGURES_OF_MERIT:  # they are empty for an image that has nothing of the target's sign
        is_penalised = has_one_target & (missed | values.isna())
    elif score == "false_objects" and score not in metrics:
        is_penalised = missed
    worst = values.max() if better == "lower" else values.min()
    if score in LEAST_PENALTIES and score not in metrics:
        worst = np.fmax(worst, LEAST_PENALTIES[score])
    return rows.assign(**{score: values.mask(is_penalised, worst), "_missed": missed})


def disagreement(table: pd.DataFrame, keys: Sequence[str], names: Sequence[str]) -> str | None:
    """Returns a warning if `dice` and `dice_half_peak` rank two lines of a table in opposite ways.

    Lines are compared where they agree in the `keys`, and are named by their values of the `names`.
    """
    pairs = []
    for _, lines in table.groupby(list(keys), sort=False):
        for first, second in combinations(
            lines.sort_values("dice_mean", ascending=False).to_dict("records"), 2
        ):
            lead = first["dice_mean"] - second["dice_mean"]
            half_peak_lead = first["dice_half_peak_mean"] - second["dice_half_peak_mean"]
            if lead > 0 > half_peak_lead and lead - half_peak_lead > LEAST_DISAGREEMENT:
                pairs.append((min(lead, -half_peak_lead), first, second))
    if not pairs:
        return None
    _, first, second = max(pairs, key=lambda pair: pair[0])
    higher, lower = (", ".join(str(line[name]) for name in names) for line in (first, second))
    more = f" (the clearest of {len(pairs)} such pairs)" if len(pairs) > 1 else ""
    return (
        f"warning: dice and dice_half_peak disagree. At noise {first['noise']:g} they give {higher} "
        f"{first['dice_mean']:.2f} and {first['dice_half_peak_mean']:.2f}, but {lower} "
        f"{second['dice_mean']:.2f} and {second['dice_half_peak_mean']:.2f}{more}. "
        "dice also scores our search, which reads all the data; dice_half_peak scores the image alone"
    )
