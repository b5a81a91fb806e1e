"""Chooses each method's α and parameters, for each level of noise, by its mean score on the tuning seeds."""

from collections.abc import Iterator, Mapping
from typing import Any

from eitshape_workflow.jobs import announce_and_keep, running

import pandas as pd

from eitshape.io.results.exports import read_tables
from eitshape_workflow.calls import family_of
from eitshape_workflow.columns import FAILED
from eitshape_workflow.ranking import disagreement, with_misses_counted
from eitshape_workflow.rows import with_implied_values
from eitshape_workflow.statistics import scene_means
from eitshape_workflow.tuning import SETTING
from eitshape_workflow.typeset import write_formats


def tuning_table(rows: pd.DataFrame, task: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each candidate. One on which a function failed is chosen only if that is so for all."""
    keys, has_failed = ["method", "alpha_setting", *SETTING], rows.verdict == FAILED
    settings = rows[keys]  # a user's metric may have the name of a later axis
    rows = with_misses_counted(rows, task)
    scores = rows[["scene", "dice", "dice_half_peak"]].assign(score=rows[task["score"]]).join(settings)
    table = scene_means(scores, keys, "score")
    for name, marks in (("failures", has_failed), ("missed", rows["_missed"])):
        table[name] = marks.groupby([settings[key] for key in keys]).sum()
    table["dice_mean"] = scene_means(scores, keys, "dice")["mean"]
    half_peak = scene_means(scores, keys, "dice_half_peak")
    table["dice_half_peak_mean"], table["dice_half_peak_half_width"] = half_peak["mean"], half_peak.half_width
    table = table.reset_index().assign(score=task["score"])
    table["family"] = table.method.map(family_of)
    ranked = table.sort_values(
        ["failures", "mean"], ascending=[True, task["better"] == "lower"], kind="stable"
    )
    table["chosen"] = table.index.isin(ranked.drop_duplicates(["family", *SETTING]).index)
    table["at_edge"] = ""
    for _, candidates in table.groupby(["family", *SETTING]):
        [best] = candidates.index[candidates.chosen]
        table.loc[best, "at_edge"] = " ".join(edges_of(candidates, best, task["parameters"]))
    first = [
        "method",
        "alpha_setting",
        "noise",
        "score",
        "mean",
        "half_width",
        "n",
        "chosen",
        "at_edge",
        "failures",
    ]
    last = ["missed", "dice_mean", "dice_half_peak_mean", "dice_half_peak_half_width"]
    return table[[*first, *(key for key in SETTING if key not in first), *last]]


def choices_by_both_scores(table: pd.DataFrame) -> pd.DataFrame:
    """Returns each choice, and the candidate that `dice_half_peak` would choose in its place."""
    table = table.assign(family=table.method.map(family_of))
    best = table.sort_values("dice_half_peak_mean", ascending=False).drop_duplicates(["family", *SETTING])
    return table[table.chosen | table.index.isin(best.index)]


def edges_of(candidates: pd.DataFrame, best: int, parameters: Mapping[str, Any]) -> list[str]:
    """The parameters whose best value is the least or the greatest number of their list."""
    values = pd.DataFrame([parameters[label] for label in candidates.method], index=candidates.index)
    values = values.assign(**{"α": candidates.alpha_setting})
    numbers = {
        name: pd.to_numeric(values[name], errors="coerce") for name in values if values[name].dtype != bool
    }
    return [
        name for name, own in numbers.items() if own.nunique() > 1 and own[best] in (own.min(), own.max())
    ]


def warnings_on(table: pd.DataFrame, score: str, is_held_out: bool) -> Iterator[str | None]:
    varied = [key for key in SETTING if key != "noise" and table[key].nunique() > 1]
    for row in table[table.at_edge != ""].to_dict("records"):
        best = f"the best {row['at_edge']} of {row['method']}"
        settings = f" ({', '.join(f'{key} {row[key]}' for key in varied)})" if varied else ""
        yield f"warning: at noise {row['noise']:g}, {best} is at the edge of its list{settings}"
    if score == "dice":
        yield disagreement(choices_by_both_scores(table), ["family", *SETTING], ["method", "alpha_setting"])
    if not is_held_out:
        yield (
            "warning: a measured scene, or a shape that takes no seed, is both tuned on and tested on. "
            "That flatters the methods; name other shapes under `compare: {tune_on: …}`"
        )


if __name__ == "__main__":
    with running(snakemake) as task:
        rows, warnings_file = read_tables(snakemake.input), snakemake.output.get("warnings")
        table = with_implied_values(tuning_table(rows, task))
        write_formats(table, [path for path in snakemake.output if path != warnings_file], task["names"])
        announce_and_keep(warnings_on(table, task["score"], task["is_held_out"]), warnings_file)
