"""The benchmark's summaries."""

import pandas as pd


def scores_table(rows: pd.DataFrame) -> pd.DataFrame:
    """By suite and method."""
    groups = rows.groupby(["suite", "method"], sort=False)
    means = {"mean_score": ("score", "mean"), "total_score": ("score", "sum"), "mean_dice": ("dice", "mean")}
    return groups.agg(cases=("case", "count"), **means, most_seconds=("seconds", "max")).reset_index()


def verdicts_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Shares of the rigs, by half and method: for all, for each family, and for each of its conditions."""
    reliable = rows["verdict"] == "reliable"
    rows = rows.assign(
        right_and_reliable=rows["right"] & reliable, wrong_yet_reliable=~rows["right"] & reliable
    )
    rows = pd.concat([rows.assign(family="all", condition="all"), rows.assign(condition="all"), rows])
    shares = {name: (name, "mean") for name in ("right", "right_and_reliable", "wrong_yet_reliable")}
    groups = rows.groupby(["half", "method", "family", "condition"])
    return groups.agg(rigs=("seed", "count"), **shares).reset_index()
