"""What a run's page shows of its rows: their table, images and warnings, and the config's means."""

import json
from collections.abc import Mapping
from typing import Any

from eitshape_workflow.jobs import announce, running

from eitshape.io.atomic import atomic_file
from eitshape_workflow.page.rows import packed_rows
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.tables import estimate_of, table_of
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words

MOST_WARNINGS = 20  # kinds of them
NUMBER = r"\d[\d.e+-]*"


def row_warnings(sweep: Sweep) -> list[str]:
    """Counts the rows with each kind of warning. Those that differ only in their numbers are of one kind."""
    warned = sweep.records.loc[sweep.records.warnings != "", ["row", "warnings"]]
    kinds = warned.groupby(warned.warnings.str.replace(NUMBER, "", regex=True))
    table = kinds.first().assign(rows=kinds.size()).sort_values("rows", ascending=False)
    lines = [
        f"{kind.rows} of {len(sweep)} rows warn as {kind.row} does: {kind.warnings}"
        for kind in table.head(MOST_WARNINGS).itertuples()
    ]
    others = table.rows.iloc[MOST_WARNINGS:].sum()
    return [*lines, f"{others} further rows have other warnings."] if others else lines


def config_tables(sweep: Sweep, task: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Returns the config's tables and numbers in words, with the intervals that a CSV file lacks."""
    words, tables = Words.of(task), {}
    for name, entry in task["views"]["tables"].items():
        table = table_of(means_of(View(**entry), sweep), words)
        lines = zip(*([column.heading, *map(str, column.values)] for column in table.columns))
        tables[f"tables/{name}.csv"] = {"lines": list(lines), "note": table.note}
    numbers = [["macro", "score", "mean [interval]", "of"]]
    for name, entry in task["views"]["numbers"].items():
        means = means_of(View(**entry), sweep)
        numbers.append(
            [f"\\{name}", words.score(entry["value"]), str(estimate_of(means)), words.caption(means, "{}.")]
        )
    return tables | (
        {"tables/numbers.tex": {"lines": numbers, "note": ""}} if task["views"]["numbers"] else {}
    )


if __name__ == "__main__":
    with running(snakemake) as task:
        sweep = Sweep.read(snakemake.input.parts, task)
        rows = packed_rows(sweep, task) | {"folder": task["folder"]}
        for sentence in rows["left_out"]:
            announce(f"index.html: {sentence}")
        content = {"rows": rows, "warnings": row_warnings(sweep), "tables": config_tables(sweep, task)}
        with atomic_file(snakemake.output[0]) as draft:
            draft.write_text(json.dumps(content), encoding="utf-8")
