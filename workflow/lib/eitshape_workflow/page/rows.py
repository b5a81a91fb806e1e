"""Packs the rows of a run for its page: all of them with their images, or as many as there is room for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from eitshape_workflow.page.columns import columns_of, uses_of
from eitshape_workflow.page.packing import ROWS_BYTES, compressed
from eitshape_workflow.page.sheets import Sheet, SheetMaker
from eitshape_workflow.stored_rows import StoredJob
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.worst import worst_first

TABLE_SHARE = 0.6  # of the room, that the table may take from the images
LEAST_BYTES = 450  # for the image and the outlines of a row
FINE_SIDE, COARSE_SIDE, FINE_BYTES = 128, 64, 6000  # pixels, and the room for a row that the first needs
WORST_SHARE, MOST_WORST = 0.25, 50  # of the rows that there is room for, and for each score


def packed_rows(sweep: Sweep, task: Mapping[str, Any], room: int = ROWS_BYTES) -> dict[str, Any]:
    """Returns the `table` of rows, the `sheets` of their images, and sentences on what is `left_out`."""
    total, left_out = len(sweep), []
    sweep, table = _fitting_table(sweep, task, TABLE_SHARE * room)
    if len(sweep) < total:
        left_out.append(
            f"This page has room for {len(sweep):,} of the run's {total:,} rows: the worst by each score, "
            "and then the first seeds. Its means are of the latter, and so differ from those of the run's "
            "figures. tables/metrics.csv has all rows."
        )
    sheets = _fitting_sheets(sweep, task["jobs"], room - len(table))
    if (pictured := sum(len(sheet.rows) for sheet in sheets)) < len(sweep):
        left_out.append(
            f"This page has room for the images of {pictured:,} of its {len(sweep):,} rows: the worst by "
            "each score, and then the first seeds. The Python below a row opens any other."
        )
    places = pd.Series(range(len(sweep)), sweep.records.index)
    listed = [vars(sheet) | {"rows": places[sheet.rows].tolist()} for sheet in sheets]
    return {"table": table, "sheets": listed, "left_out": left_out}


def _fitting_table(sweep: Sweep, task: Mapping[str, Any], room: float) -> tuple[Sweep, str]:
    """Returns the rows whose table fits, and that table."""
    kept, uses = sweep, uses_of(sweep)
    count = len(sweep)
    while True:
        table = compressed(columns_of(kept, uses[kept.records.index], task))
        if len(table) <= room or count <= 1:
            return kept, table
        count = int(0.95 * count * room / len(table))
        worst, in_turn = _in_order_of_need(sweep, count)
        first = in_turn[: max(count - len(worst), 1)]
        # Only whole seeds give fair means, but a single seed may be too large.
        is_whole = ~sweep.records.seed[first].isin(sweep.records.seed[in_turn[len(first) :]])
        first = first[is_whole] if is_whole.any() else first
        is_first = uses.index.isin(first)
        kept, uses = (
            sweep.only(is_first | uses.index.isin(worst)),
            uses_of(sweep).where(is_first, "worst only"),
        )


def _fitting_sheets(sweep: Sweep, jobs: Sequence[Mapping[str, Any]], room: int) -> list[Sheet]:
    """Lowers the quality of the images as far as it must, and only then leaves rows without one."""
    count = min(len(sweep), room // LEAST_BYTES)
    worst, in_turn = _in_order_of_need(sweep, count)
    wanted = worst.append(in_turn).unique()[:count]
    bytes_a_row = room / max(count, 1)
    maker = SheetMaker(FINE_SIDE if bytes_a_row >= FINE_BYTES else COARSE_SIDE, bytes_a_row)
    rank = pd.Series(range(len(wanted)), wanted)
    names = {place: rows.row for place, rows in sweep.records.loc[wanted].groupby("job_place")}
    sheets: list[Sheet] = []
    # In this order, the jobs that share a solver follow each other.
    for job_place in sorted(names, key=lambda place: (jobs[place]["mesh"], jobs[place]["task"]["job"]["m"])):
        job, own = StoredJob(jobs[job_place]), names[job_place]
        sheets += maker.sheets_of(job, list(own.index), [job.places[name] for name in own])
    sheets.sort(key=lambda sheet: rank[sheet.rows[0]])
    ends = np.cumsum([sheet.size for sheet in sheets])
    return [sheet for sheet, end in zip(sheets, ends) if end <= room]


def _in_order_of_need(sweep: Sweep, count: int) -> tuple[pd.Index, pd.Index]:
    """Returns the worst rows by each score for a page of `count` rows, and then all rows by their seeds."""
    counted = sweep.only(sweep.is_counted)
    scores = [name for name in sweep.scores if counted.scores[name].nunique() > 1]
    each = int(np.clip(WORST_SHARE * count / max(len(scores), 1), 1, MOST_WORST))
    worst = pd.Index([line for name in scores for line in worst_first(counted, name)[:each]], int).unique()
    order = sweep.records[["seed", "draw"]].assign(is_extra=~sweep.is_counted)
    return worst, order.sort_values(["is_extra", "seed", "draw"], kind="stable").index
