"""The benchmark's summaries."""

import pandas as pd


def scores_table(rows: pd.DataFrame) -> pd.DataFrame:
    """By suite and method."""
    groups = rows.groupby(["suite", "method"], sort=False)
    means = {"mean_score": ("score", "mean"), "total_score": ("score", "sum"), "mean_dice": ("dice", "mean")}
    return groups.agg(cases=("case", "count"), **means, most_seconds=("seconds", "max")).reset_index()
