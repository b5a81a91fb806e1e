"""The benchmark's summaries."""

import pandas as pd


def scores_table(rows: pd.DataFrame) -> pd.DataFrame:
    """By suite and method."""
    groups = rows.groupby(["suite", "method"], sort=False)
    means = {"mean_score": ("score", "mean"), "total_score": ("score", "sum"), "mean_dice": ("dice", "mean")}
    return groups.agg(cases=("case", "count"), **means, most_seconds=("seconds", "max")).reset_index()


GROUPS = ["half", "method", "family", "condition"]


def measured_table(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and method."""
    groups = rows.groupby(["set", "case", "method"], sort=False)
    table = groups[["objects", "found", "right", "verdict", "dice"]].first()
    return table.assign(center_off=groups.center_off.max()).reset_index()


def verdicts_table(rows: pd.DataFrame) -> pd.DataFrame:
    """By half and method: for all rigs, for each family, and for each of its conditions."""
    reliable = rows["verdict"] == "reliable"
    rows = rows.assign(
        right_and_reliable=rows["right"] & reliable, wrong_yet_reliable=~rows["right"] & reliable
    )
    rows["wrong_beyond_resolution"] = rows.wrong_yet_reliable & rows.resolved
    rows["case"] = rows.groupby(_case_keys(rows), dropna=False).ngroup()
    drawn = rows[~rows.family.isin(["scenes", "mismatched", "quiet"])]
    rows = pd.concat([drawn.assign(family="all", condition="all"), rows.assign(condition="all"), rows])
    shares = {name: (name, "mean") for name in ("right", "right_and_reliable", "wrong_yet_reliable", "dice")}
    shares |= {
        "wrong_beyond_resolution": ("wrong_beyond_resolution", "mean"),
        "resolution": ("resolution", "median"),
    }
    rigs = rows.drop_duplicates([*GROUPS, "case"]).groupby(GROUPS)
    table = rigs.agg(rigs=("seed", "count"), **shares)
    objects = rows.groupby(GROUPS)
    for name in ("center", "area") if "center_off" in rows else ():
        table[f"{name}_holds"] = objects[f"{name}_holds"].mean()
        table[f"{name}_width"] = objects[f"{name}_error"].median() / objects[f"{name}_off"].median()
    return table.reset_index()


def _case_keys(rows: pd.DataFrame) -> list[str]:
    return [key for key in ("condition", "seed", "electrodes", "repeat") if key in rows]


def calibration_table(rows: pd.DataFrame) -> pd.DataFrame:
    """For each half and stated probability, the share of those pixels that are of that kind."""
    sums = rows.drop_duplicates(["method", *_case_keys(rows)]).groupby("half").sum(numeric_only=True)
    records = [
        {"half": half, "stated": stated, "observed": 100 * row[f"hits_{stated}"] / row[f"pixels_{stated}"]}
        for half, row in sums.iterrows()
        for stated in range(5, 100, 10)
        if row.get(f"pixels_{stated}", 0)
    ]
    return pd.DataFrame(records, columns=["half", "stated", "observed"])
