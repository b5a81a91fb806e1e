"""The means of a view as a table, and as a number."""

from dataclasses import dataclass

import pandas as pd

from eitshape_workflow.latex.columns import Column
from eitshape_workflow.latex.digits import MISSING, Estimate
from eitshape_workflow.views.means import Means
from eitshape_workflow.views.words import Words


@dataclass(frozen=True)
class Table:
    numbers: pd.DataFrame  # the levels of the view's `rows`, and the means for each level of its `columns`
    columns: list[Column]  # the same in words, with the intervals
    note: str


def table_of(means: Means, words: Words) -> Table:
    view, levels = means.view, means.levels
    lines = levels[view.rows].drop_duplicates().sort_values(view.rows).astype(str).reset_index(drop=True)
    line_of = {line: place for place, line in enumerate(lines.itertuples(index=False, name=None))}
    columns = [
        Column(words.symbol(axis), [words.level(axis, level) for level in lines[axis]], is_key=True)
        for axis in view.rows
    ]
    numbers = [lines[axis] for axis in view.rows]
    groups = levels.groupby(view.columns, observed=True) if view.columns else [(view.value, levels)]
    for level, own in groups:
        places = [line_of[line] for line in own[view.rows].astype(str).itertuples(index=False, name=None)]
        cells = pd.Series(own.index, places)
        numbers.append(cells.map(means.cells["mean"]).reindex(lines.index).rename(level))
        heading = words.setting(view.columns, level) if view.columns else words.score(view.value)
        estimates = [
            estimate_of(means, cells[line]) if line in cells else Estimate(float("nan"))
            for line in lines.index
        ]
        columns.append(Column(heading, estimates))
    score = words.score(view.value)
    note = f"The table shows: {score}. {words.caption(means, 'In brackets: {}.')}"
    has_gaps = any(str(value) == MISSING for column in columns for value in column.values)
    return Table(
        pd.concat(numbers, axis="columns"), columns, note + (" A dash: no value." if has_gaps else "")
    )


def estimate_of(means: Means, cell: int = 0) -> Estimate:
    """Returns one mean with its interval. It is NaN if the view has no rows."""
    line = means.cells.reindex([cell]).iloc[0]
    return Estimate(line["mean"], low=line.low, high=line.high, is_fraction=means.scale.is_fraction)
