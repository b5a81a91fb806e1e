"""What makes a ranking of methods fair: scenes in which nothing was found, and scores that disagree."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from eitshape_workflow.columns import FAILED
from eitshape_workflow.tables import with_user_scores

DISTANCES = ("centroid_distance", "hausdorff_distance")
DIAMETER = 2.0  # radii
# Between the leads of two methods by the two scores. Less is within the steps of a level or of a pixel.
LEAST_DISAGREEMENT = 0.02


def with_misses_counted(rows: pd.DataFrame, score: str, better: str) -> pd.DataFrame:
    """Gives a row that has no score, because it found none of the true objects, the worst score.

    That is the worst of any row here, and for a distance at least the body's diameter. The column `_missed`
    marks the rows in which nothing was found. The user's metrics get their own names.
    """
    missed = (rows.objects == 0) & (rows.true_objects > 0) & (rows.verdict != FAILED)
    rows = with_user_scores(rows)[0]
    worst = rows[score].max() if better == "lower" else rows[score].min()
    if score in DISTANCES and not worst > DIAMETER:
        worst = DIAMETER
    return rows.assign(**{score: rows[score].mask(missed & rows[score].isna(), worst), "_missed": missed})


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
