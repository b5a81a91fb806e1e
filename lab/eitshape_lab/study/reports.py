"""The tables and figures of the benchmark."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.io.atomic import write_all
from eitshape.io.results.archives import read_arrays
from eitshape.io.results.exports import read_tables
from eitshape.plotting.style import save
from eitshape.study.jobs.tables import write_named
from eitshape_lab.benchmark.calibration_figure import calibration_figure
from eitshape_lab.benchmark.gallery import gallery
from eitshape_lab.benchmark.tables import calibration_table, measured_table, scores_table, verdicts_table

GALLERY_DPI = 130  # it has many panels, and would be huge at the usual 200


def collect_benchmark(parts: Sequence[str], outputs: Sequence[str]) -> None:
    rows = read_tables(parts)
    if "set" in rows:
        write_named({"measured": measured_table(rows)}, outputs)
    elif "verdict" in rows:
        write_named(
            {"rigs": rows, "verdicts": verdicts_table(rows), "calibration": calibration_table(rows)}, outputs
        )
    else:
        write_named({"scores": rows, "benchmark": scores_table(rows)}, outputs)


def draw_gallery(tables: Sequence[str], labels: Sequence[str], outputs: Sequence[str]) -> None:
    images = np.concatenate([read_arrays(path)["labels"] for path in labels])
    write_all(outputs, partial(save, gallery(read_tables(tables), images), dpi=GALLERY_DPI))


def figure_of(table: str) -> Callable[[pd.DataFrame], Figure]:
    return {"calibration": calibration_figure}[table]
