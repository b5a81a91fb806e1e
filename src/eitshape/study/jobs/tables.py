"""Tables that join the rows of many jobs. Each output is named after the table that it gets."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from eitshape.io.results.exports import read_tables, write_table
from eitshape.study.tables import comparison_table, metrics_table, summary_table, timings_table
from eitshape.study.typeset import write_latex


def collect_tables(parts: Sequence[str], outputs: Sequence[str]) -> None:
    rows = read_tables(parts)
    if "varied" in rows:
        write_named({"convergence": rows.astype({"degree": "Int64"})}, outputs)
        return
    if "domain" not in rows:  # as a release stored them
        rows["domain"] = "disk"
    write_named(
        {"metrics": metrics_table(rows), "summary": summary_table(rows)}
        | {"timings": timings_table(rows), "comparison": comparison_table(rows)},
        outputs,
    )


def write_named(tables: Mapping[str, pd.DataFrame], outputs: Sequence[str]) -> None:
    for path in outputs:
        (write_latex if Path(path).suffix == ".tex" else write_table)(tables[Path(path).stem], path)
