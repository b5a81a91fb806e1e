"""The benchmark's tables, from the scored rows of its scenes."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape_workflow.jobs import running

import pandas as pd

from eitshape.io.results.exports import write_table
from eitshape_lab.benchmark.tables import SUMMARIES, object_records, outline_record, scored_rows


def collect_tables(
    parts: Sequence[str], scenes: Sequence[Mapping[str, Any]], outputs: Mapping[str, Sequence[str]]
) -> None:
    """Writes the tables of some scenes. `outputs` has the files of each table that is wanted."""
    rows, records = scored_rows(parts), []
    for scene in scenes:
        for row in map(rows.__getitem__, scene["rows"]):
            if "scores" in outputs:
                records.append(outline_record(scene["set"], scene["parameters"], row))
            else:
                records += object_records(scene["set"], scene["parameters"], row)
    for name, paths in outputs.items():
        write_table(SUMMARIES[name](pd.DataFrame(records)), *paths)


if __name__ == "__main__":
    with running(snakemake) as task:
        collect_tables(snakemake.input, task["scenes"], dict(snakemake.output.items()))
