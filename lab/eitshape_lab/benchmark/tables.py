"""The benchmark's tables, as views of the scored rows of its grid."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from eitshape.io.results.exports import read_tables
from eitshape.shapes.outcome import UNUSABLE
from eitshape.shapes.scores import KTC_SCORE
from eitshape_workflow.tables import with_user_scores

Values = Mapping[str, Any]

SUITES = {"ktc2023": "KTC2023", "kit4": "KIT4"}
RENAMED = {"case": "seed", "trial": "condition"}  # the parameters of a simulated set, as rigs.csv heads them


def scored_rows(parts: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Reads the scored rows of some jobs, by their names."""
    rows, _ = with_user_scores(read_tables(parts))
    return {row["row"]: row for row in rows.to_dict("records")}


def gallery_of(name: str, parameters: Values) -> str:
    """Returns the name of the gallery that shows a scene of this set."""
    return parameters["half"].replace(" ", "_") if name == "scenes" else name


def outline_record(name: str, parameters: Values, row: Values) -> dict[str, Any]:
    """Returns the line of scores.csv for a scored row, from its set and the parameters of its scene."""
    return {
        "suite": SUITES.get(name) or f"simulated, {parameters['half']}",
        "case": parameters["case"],
        "level": parameters.get("level", 1),
        "method": row["method"],
        "seconds": row["work_seconds"],
        "score": row[KTC_SCORE],
        "dice": row["dice"],
    }


def object_records(name: str, parameters: Values, row: Values) -> list[dict[str, Any]]:
    """Returns the lines of rigs.csv for a scored row: one for each object that matches, or just one."""
    record = dict(parameters)
    if name != "measured":
        record = {RENAMED.get(key, key): value for key, value in record.items()}
    if name == "rigs":
        record |= {"electrodes": row["m"]} | {key: record.pop(key) for key in ("drive", "wall")}
    record |= {"method": row["method"], "objects": row["true_objects"], "found": row["objects"]}
    record |= {"right": row["right"] == 1 and row["verdict"] != UNUSABLE, "verdict": row["verdict"]}
    record["dice"] = row["dice"]
    if not isinstance(row.get("details"), str):  # a user's method has failed
        return [record | {"resolution": float("nan"), "resolved": True}]
    details = json.loads(row["details"])
    record |= details["frame"]
    return [record | of_object for of_object in details["objects"]] or [record]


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
    drawn = rows[~rows.family.isin(["scenes", "mismatched", "quiet", "unusual"])]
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


# Each table from the lines of `outline_record` or of `object_records`.
SUMMARIES: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "scores": pd.DataFrame,
    "benchmark": scores_table,
    "rigs": pd.DataFrame,
    "verdicts": verdicts_table,
    "calibration": calibration_table,
    "measured": measured_table,
}
