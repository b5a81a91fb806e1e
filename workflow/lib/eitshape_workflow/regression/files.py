"""Says how one file of a run differs from its reference, with what a reviewer needs to see of it."""

import zlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from os.path import commonprefix
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from eitshape.common.arrays import Array
from eitshape.io.results.exports import read_table
from eitshape.shapes.outcome import RELIABLE, UNCHECKED
from eitshape_workflow.columns import TIMES
from eitshape_workflow.figures.drawing import Panel
from eitshape_workflow.figures.embedding import embedded_drawing
from eitshape_workflow.latex.characters import escaped
from eitshape_workflow.regression.drawings import PanelChange, drawing_changes, form_of
from eitshape_workflow.regression.earlier_figures import summary_difference
from eitshape_workflow.regression.kinds import PIXELS, arrays_in, kind_of
from eitshape_workflow.regression.pictures import pixel_difference, png_bytes
from eitshape_workflow.regression.tables import (
    KEYS,
    RELATIVE,
    ChangedRows,
    changed_rows,
    table_differences,
)
from eitshape_workflow.regression.words import changed_latex_rows, changed_lines
from eitshape_workflow.typeset import HEADINGS

MOST_REDRAWN = 8  # panels of one figure
MOST_ROWS = 200  # of one table or text, on the page
WORDING = ("statement", "source", "reason", "warnings")  # columns of our tables that a release may word anew
LONGEST_QUOTE, QUOTED_BEFORE = 50, 30  # letters of a line, and of those before its first change


@dataclass
class Difference:
    """How a file differs. Each of the `pictures` is a caption, and a function that draws a PNG."""

    name: str
    lines: list[str]
    originals: dict[str, Path] = field(default_factory=dict)  # the whole figure, before and after
    pictures: list[tuple[str, Callable[[], bytes | None]]] = field(default_factory=list)
    rows: ChangedRows | None = None
    text_lines: list[tuple[int, str, str]] = field(default_factory=list)
    is_in_data_alone: bool = False  # the figure is drawn as it was, from other numbers
    columns_left_out: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Terms:
    """What is allowed to differ in a file, beyond the tolerances."""

    is_ours: bool = False
    is_rounded: bool = False  # it prints numbers from our tables under unchanged names
    names: dict[str, Any] = field(default_factory=dict)  # of the config
    may_add_columns: bool = False
    may_add_rows: bool = False
    users_columns: Collection[str] = ()
    has_small_pictures: bool = False  # the reference is from before `save_figure` kept whole figures
    has_same_matplotlib: bool = True


def file_difference(name: str, found: Path, expected: Path, terms: Terms) -> Difference:
    """Compares two files by the kind of the accepted one. If they agree, the difference has no lines."""
    judges = {"drawing": _of_drawings, "pixels": _of_pixels, "table": _of_tables, "arrays": _of_arrays}
    try:
        difference = judges.get(kind_of(expected) or "", _of_texts)(name, found, expected, terms)
    except (OSError, ValueError, BadZipFile, EOFError, zlib.error) as error:
        return Difference(name, [f"it or its reference cannot be read: {error}"])
    if found.suffix.lower() in PIXELS:
        difference.originals = {"Accepted": expected, "This run": found}
    return difference


def _of_drawings(name: str, found: Path, expected: Path, terms: Terms) -> Difference:
    new, old = embedded_drawing(found), embedded_drawing(expected)
    if new is None or old is None:
        return Difference(name, ["it no longer holds its numbers, as a figure from `save_figure` does"])
    changes = drawing_changes(new, old, terms.is_rounded)
    difference = Difference(
        name, [f"in {change.name}, {line}" for change in changes for line in change.lines]
    )
    difference.is_in_data_alone = form_of(new) == form_of(old) and any(
        item.has_other_data for item in changes
    )
    for change in changes:
        panels = new.panels[change.place], old.panels[change.place]
        if len(difference.pictures) < MOST_REDRAWN and any(
            "points" in mark.arrays for mark in panels[0].marks
        ):
            difference.pictures.append((change.name, partial(_try_redrawing, *panels, change, old.slack)))
    return difference


def _try_redrawing(new: Panel, old: Panel, change: PanelChange, slack: float) -> bytes | None:
    """Draws a panel again, unless Matplotlib refuses its numbers. The page has the whole figure anyway."""
    from eitshape_workflow.regression.redrawing import redrawn_panel  # Matplotlib is slow to import

    try:
        return redrawn_panel(new, old, change, slack)
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        print(f"{change.name} could not be drawn again: {error}")
        return None


def _of_pixels(name: str, found: Path, expected: Path, terms: Terms) -> Difference:
    if terms.has_small_pictures:
        line = summary_difference(found, expected, terms.has_same_matplotlib)
        return Difference(name, [line] if line else [])
    if (change := pixel_difference(found, expected)) is None:
        return Difference(name, [])
    line, marked = change
    advice = "A figure from `save_figure` would be judged by its numbers, and not by its fonts or layout"
    difference = Difference(name, [f"{line}. {advice}"])
    if marked is not None:
        difference.pictures.append(("Where this run's pixels differ", partial(png_bytes, marked)))
    return difference


def _of_tables(name: str, found: Path, expected: Path, terms: Terms) -> Difference:
    try:
        new, old = read_table(found), read_table(expected)
    except ValueError:  # a user's file that is no table after all
        return _of_texts(name, found, expected, terms)
    if not terms.is_ours and not terms.has_small_pictures and not _is_plain_table(old):
        return _of_texts(name, found, expected, terms)
    # Our own tables are documented to have times, but a user's column may only share such a name.
    left_out = [] if terms.is_ours else [key for key in TIMES if key in old]
    if terms.may_add_columns:
        added = [key for key in new if key not in old and key not in terms.users_columns]
        new = new.drop(columns=added)
        old = _with_todays_verdicts(old, new)
        left_out += [key for key in WORDING if _is_reworded(key, new, old) and key not in terms.users_columns]
    new, old = new.drop(columns=left_out, errors="ignore"), old.drop(columns=left_out)
    lines = list(table_differences(new, old, terms.may_add_rows))
    if not lines and not terms.is_ours and not _are_in_one_order(new, old):
        lines = ["its rows or its columns are in another order"]
    rows = changed_rows(new, old, MOST_ROWS) if lines else None
    return Difference(name, lines, rows=rows, columns_left_out=left_out)


def _with_todays_verdicts(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Renames the verdict of rows without a search for objects, which earlier releases called reliable."""
    if not {"row", "verdict"} <= {*old} & {*new}:
        return old
    is_renamed = old.row.isin(new.row[new.verdict == UNCHECKED]) & (old.verdict == RELIABLE)
    return old.assign(verdict=old.verdict.mask(is_renamed, UNCHECKED)) if is_renamed.any() else old


def _is_reworded(column: str, new: pd.DataFrame, old: pd.DataFrame) -> bool:
    return column in new and column in old and not new[column].equals(old[column])


def _are_in_one_order(new: pd.DataFrame, old: pd.DataFrame) -> bool:
    """Tells whether two tables that agree have their columns, and the names of their rows, in one order."""
    named = [key for key in KEYS if key in old and old[key].dtype.kind != "f"]
    return list(new) == list(old) and all(new[key].equals(old[key]) for key in named)


def _is_plain_table(table: pd.DataFrame) -> bool:
    """Tells whether a file has a line of names, and a name for every column."""
    has_names = pd.to_numeric(table.columns.str.strip(), errors="coerce").isna().any()
    has_other_separator = len(table.columns) == 1 and not set(table.columns[0]).isdisjoint(";\t ")
    return has_names and not has_other_separator and isinstance(table.index, pd.RangeIndex)


def _of_arrays(name: str, found: Path, expected: Path, terms: Terms) -> Difference:
    new, old = arrays_in(found), arrays_in(expected)
    differing = [
        key for key in {**old, **new} if key not in new or key not in old or not _agree(new[key], old[key])
    ]
    return Difference(name, [f"the array {key} differs" for key in differing])


def _agree(new: Array, old: Array) -> bool:
    if new.shape != old.shape or not {new.dtype.kind, old.dtype.kind} <= {"f", "c"}:
        return np.array_equal(new, old)
    largest = np.abs(old[np.isfinite(old)]).max(initial=0)
    return np.allclose(new, old, rtol=0, atol=RELATIVE * largest, equal_nan=True)


def _of_texts(name: str, found: Path, expected: Path, terms: Terms) -> Difference:
    new, old = (path.read_text("utf-8", errors="backslashreplace") for path in (found, expected))
    if terms.is_ours and found.suffix == ".tex":
        timed = [escaped(str((HEADINGS | terms.names).get(key, key))) for key in TIMES]
        changes = changed_latex_rows(new, old, timed)
    else:
        changes = changed_lines(new, old)
    if not changes:
        return Difference(name, [])
    number, then, now = changes[0]
    start = max(len(commonprefix([then, now])) - QUOTED_BEFORE, 0)
    line = f"line {number}: {_quote(then, start)} → {_quote(now, start)}"
    more = f", and {len(changes) - 1} more lines" if len(changes) > 1 else ""
    return Difference(name, [line + more], text_lines=changes)


def _quote(text: str, start: int) -> str:
    part = " ".join(text[start : start + LONGEST_QUOTE].split())
    before, after = "…" if start else "", "…" if len(text) > start + LONGEST_QUOTE else ""
    return f"“{before}{part}{after}”" if text.strip() else "nothing"
