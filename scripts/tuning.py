"""Chooses each method's α and parameters, for each level of noise, by its mean score on the tuning seeds."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import announce, running

import pandas as pd

from eitshape.io.results.exports import read_tables
from eitshape_workflow.calls import family_of
from eitshape_workflow.columns import FAILED
from eitshape_workflow.statistics import scene_means
from eitshape_workflow.tables import with_user_scores
from eitshape_workflow.tuning import SETTING
from eitshape_workflow.typeset import write_formats


def tuning_table(rows: pd.DataFrame, task: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each candidate. One on which a function failed is chosen only if that is so for all."""
    rows, keys = with_user_scores(rows)[0], ["method", "alpha_setting", *SETTING]
    table = scene_means(rows, keys, task["score"])
    table["failures"] = (rows.verdict == FAILED).groupby([rows[key] for key in keys]).sum()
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
    return table[[*first, *(key for key in SETTING if key not in first)]]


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


if __name__ == "__main__":
    with running(snakemake) as task:
        rows = read_tables(snakemake.input)
        table = tuning_table(rows, task)
        write_formats(table, snakemake.output, task["names"])
        for row in table[table.at_edge != ""].itertuples():
            announce(
                f"warning: at noise {row.noise:g}, the best {row.at_edge} of {row.method} "
                "is at the edge of its list"
            )
        if (rows.scene == rows["shape"]).any():
            announce(
                "warning: a shape that takes no seed is the same in tuning and in the test, but for its noise"
            )
