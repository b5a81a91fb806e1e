"""Joins the rows of all jobs into the tables of a sweep."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import announce_and_keep, running

import pandas as pd

from eitshape.io.results.exports import read_tables
from eitshape.shapes.outcome import UNUSABLE
from eitshape_workflow.columns import CASE, FAILED, PARAMETER, USER_METRIC
from eitshape_workflow.ranking import disagreement, with_misses_counted
from eitshape_workflow.rows import MEASURED
from eitshape_workflow.statistics import has_families, paired_table
from eitshape_workflow.tables import (
    compared,
    comparison_table,
    count_failures,
    metrics_table,
    summary_table,
    tested,
    timings_table,
)
from eitshape_workflow.tuning import is_of_tuned_run
from eitshape_workflow.typeset import write_formats

TABLES = {
    "metrics": metrics_table,
    "summary": summary_table,
    "timings": timings_table,
    "comparison": comparison_table,
}


def collect_tables(
    parts: Sequence[str],
    outputs: Mapping[str, Sequence[str]],
    task: Mapping[str, Any] | None = None,
    warnings_file: str | None = None,
) -> None:
    """Writes the tables of a sweep, and warns of what may mislead. `outputs` has the files of each table."""
    rows, task = read_tables(parts), task or {}

    def paired(rows: pd.DataFrame) -> pd.DataFrame:
        return paired_table(with_misses_counted(compared(rows), task["comparison"]), task["comparison"])

    tables = {name: (TABLES | {"paired": paired})[name](rows) for name in outputs}
    for name, paths in outputs.items():
        write_formats(tables[name], paths, task.get("names", {}))
    warnings = [
        *task.get("warnings", []),
        count_failures(rows),
        mixed_alphas(rows),
        metrics_with_gaps(rows),
        unusable_measurements(rows),
    ]
    if "paired" in tables:
        warnings.append(single_draw(compared(rows)))
    if "comparison" in tables:
        pooled = ["method", "alpha_setting"] if is_of_tuned_run(task) else ["method"]
        keys = [key for key in CASE if key in tables["comparison"] and key not in pooled]
        warnings.append(disagreement(tables["comparison"], keys, ["method"]))
    announce_and_keep(warnings, warnings_file)


def single_draw(rows: pd.DataFrame) -> str | None:
    """Returns a warning if methods are compared on a family whose members all have the same noise."""
    if not has_families(rows) or len(rows[["seed", "draw"]].drop_duplicates()) > 1:
        return None
    return (
        "warning: the members of a family share one draw of the noise, so the intervals of paired.csv "
        "leave out what another draw would change; give more `seeds`"
    )


def metrics_with_gaps(rows: pd.DataFrame) -> str | None:
    """Returns a warning if one of the config's `metrics` has a value for only some seeds of a case."""
    metrics = [name for name in rows if name.startswith(USER_METRIC)]
    if not metrics:
        return None
    case = [*CASE, *(name for name in rows if name.startswith(PARAMETER))]
    groups = tested(rows[rows.verdict != FAILED]).groupby(case, dropna=False)
    counts = groups[metrics].count()
    has_gaps = counts.gt(0) & counts.lt(groups.size(), axis="index")
    names = [name.removeprefix(USER_METRIC) for name in metrics if has_gaps[name].any()]
    if not names:
        return None
    return (
        f"warning: some seeds of a case have no value of {', '.join(names)}. Its mean is over the other "
        "seeds, but the summary's `seeds` and the figures' bars count them all"
    )


def unusable_measurements(rows: pd.DataFrame) -> str | None:
    """Returns a warning if measured scenes could not be used, since they then score as empty images."""
    unusable = rows[(rows.condition == MEASURED) & (rows.verdict == UNUSABLE)]
    if unusable.empty:
        return None
    return (
        f"warning: {len(unusable)} rows of measured scenes are unusable, and count as empty images. "
        f"The first is of {unusable.scene.iloc[0]}: {unusable.warnings.iloc[0]}"
    )


def mixed_alphas(rows: pd.DataFrame) -> str | None:
    """Returns a warning if the rows of V and those of electrodes are given the same numbers for α."""
    fixed = rows[rows.in_grid & (rows.alpha_rule == "fixed")]
    if (fixed.protocol == "continuum").nunique() < 2:
        return None
    return (
        "warning: α is absolute for V, and relative to the largest eigenvalue for electrodes, "
        "so one number is not the same regularisation for both"
    )


if __name__ == "__main__":
    with running(snakemake) as task:
        tables = {name: paths for name, paths in snakemake.output.items() if name != "warnings"}
        collect_tables(snakemake.input.parts, tables, task, snakemake.output.get("warnings"))
