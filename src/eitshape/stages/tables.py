"""Tables that join the rows of many jobs. Each output is named after the table that it gets."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from eitshape.analysis.tables import metrics_table, summary_table, timings_table
from eitshape.benchmark.tables import calibration_table, scores_table, verdicts_table
from eitshape.io.results.exports import read_tables, write_table


def collect_tables(parts: Sequence[str], outputs: Sequence[str]) -> None:
    rows = read_tables(parts)
    if "varied" in rows:
        _write({"convergence": rows.astype({"degree": "Int64"})}, outputs)
        return
    _write(
        {"metrics": metrics_table(rows), "summary": summary_table(rows), "timings": timings_table(rows)},
        outputs,
    )


def collect_benchmark(parts: Sequence[str], outputs: Sequence[str]) -> None:
    rows = read_tables(parts)
    if "verdict" in rows:
        _write(
            {"rigs": rows, "verdicts": verdicts_table(rows), "calibration": calibration_table(rows)}, outputs
        )
    else:
        _write({"scores": rows, "benchmark": scores_table(rows)}, outputs)


def _write(tables: Mapping[str, pd.DataFrame], outputs: Sequence[str]) -> None:
    for path in outputs:
        write_table(tables[Path(path).stem], path)
