"""Says how a table differs from its reference."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eitshape_workflow.columns import CASE, TIMES

RELATIVE = 0.01  # by which a number may differ
# Levels, α on its grid and counts of steps are discrete, so another BLAS can tip them by one step.
ABSOLUTE = dict.fromkeys(
    [
        "dice",
        "dice_mean",
        "dice_least",
        "dice_half_peak",
        "dice_half_peak_mean",
        "centroid_distance",
        "hausdorff_distance",
    ],
    0.02,
)
ABSOLUTE |= {"iterations": 25}
LEAST_CHANGE = 1e-12  # ranks a changed word below every changed number
MEASURED_ROUNDING = 1e-6  # for the defect of an identity, in checks.csv
KEYS = ("row", "claim")  # a column that names the rows, so that they are matched in any order
SETTINGS = (*CASE, "seed", "varied", "case", "suite", "set")
MOST_NAMING = 3  # of the first columns, which stand for a row in a table that has none of these


@dataclass(frozen=True)
class ChangedRows:
    """Rows for a reviewer. A cell is its accepted text, and its present one if that differs."""

    columns: list[str]
    cells: list[list[tuple[str, str | None]]]
    count: int  # of all changed rows, of which only the first have cells


def table_differences(found: pd.DataFrame, expected: pd.DataFrame, may_grow: bool = False) -> Iterator[str]:
    """Says how two tables differ. If one `may_grow`, named rows that the reference lacks do not count."""
    if lost := [name for name in expected if name not in found]:
        yield f"the columns {', '.join(lost)} are only in the reference"
    if added := [name for name in found if name not in expected]:
        yield f"the columns {', '.join(added)} are only in the run"
    found, expected, is_named = _index_by_name(found, expected)
    both = expected.index[expected.index.isin(found.index)]
    if not is_named and len(found) != len(expected):
        yield f"it has {len(found)} rows, and the reference has {len(expected)}"
        return
    if len(both) < len(expected):
        yield _count(expected.drop(both), expected, "are only in the reference")
    if len(both) < len(found) and not may_grow:
        yield _count(found.drop(both), found, "are only in the run")
    yield from _changes(found.loc[both], expected.loc[both])


def changed_rows(found: pd.DataFrame, expected: pd.DataFrame, most: int) -> ChangedRows | None:
    """Lists the rows that changed, the largest change first, and then those that only one table has."""
    found, expected, is_named = _index_by_name(found, expected)
    if not is_named and len(found) != len(expected):
        found, expected = _index_by_content(found), _index_by_content(expected)
    both = expected.index[expected.index.isin(found.index)]
    sizes = _all_sizes(found.loc[both], expected.loc[both])
    largest = sizes.max(axis=1)
    changed = largest[largest > 0].sort_values(ascending=False, kind="stable").index
    lost, added = expected.index.difference(both, sort=False), found.index.difference(both, sort=False)
    shared = [name for name in expected if name in found]
    differing = [name for name in sizes if (sizes[name] > 0).any()]
    naming = [
        name
        for name in shared
        if name in (*KEYS, *SETTINGS) and max(found[name].nunique(), expected[name].nunique()) > 1
    ]
    columns = list(dict.fromkeys([*(naming or shared[:MOST_NAMING]), *differing]))

    cells: list[list[tuple[str, str | None]]] = []
    for row in changed[:most]:
        is_changed = {name: name in differing and sizes[name][row] > 0 for name in columns}
        now = {name: _shown(found[name][row]) if is_changed[name] else None for name in columns}
        cells.append([("changed", None), *((_shown(expected[name][row]), now[name]) for name in columns)])
    for words, table, rows in (("only accepted", expected, lost), ("only in this run", found, added)):
        for row in rows[: most - len(cells)]:
            cells.append([(words, None), *((_shown(table[name][row]), None) for name in columns)])
    return ChangedRows(["", *columns], cells, len(changed) + len(lost) + len(added)) if cells else None


def _index_by_name(found: pd.DataFrame, expected: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
    """Indexes two tables by the column that names their rows, and says whether there is one."""
    key = next((name for name in KEYS if _names_rows(name, found) and _names_rows(name, expected)), None)
    if key is None:
        return found.reset_index(drop=True), expected.reset_index(drop=True), False
    return found.set_index(key, drop=False), expected.set_index(key, drop=False), True


def _index_by_content(table: pd.DataFrame) -> pd.DataFrame:
    """Indexes a table by its settings, or else its first column, and by how often these have come before."""
    columns = [name for name in SETTINGS if name in table] or list(table.columns[:1])
    names = pd.Series([str(values) for values in table[columns].to_numpy().tolist()], table.index, str)
    return table.set_axis(names + names.groupby(names).cumcount().astype(str))


def _names_rows(name: str, table: pd.DataFrame) -> bool:
    return name in table and table[name].is_unique


def _all_sizes(found: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    columns = [name for name in expected if name in found and name not in TIMES]
    return pd.DataFrame({name: _sizes_of_changes(found, expected, name) for name in columns}, found.index)


def _changes(found: pd.DataFrame, expected: pd.DataFrame) -> Iterator[str]:
    sizes = _all_sizes(found, expected)
    changed = (sizes > 0).any(axis=1)
    if not changed.any():
        return
    yield _count(found[changed], found, "changed") + f", in {', '.join(sizes.columns[(sizes > 0).any()])}"
    name = sizes.max().idxmax()
    row = sizes[name].idxmax()
    where = f"row {found.index.get_loc(row) + 1}" if isinstance(row, int | np.integer) else f"row {row}"
    if settings := [
        f"{key} = {found[key][row]}" for key in SETTINGS if key in found and found[key].nunique() > 1
    ]:
        where += f" ({', '.join(settings)})"
    before, after = _shown(expected[name][row]), _shown(found[name][row])
    yield f"the largest change is {name} in {where}: {before} → {after}"


def _sizes_of_changes(found: pd.DataFrame, expected: pd.DataFrame, name: str) -> pd.Series:
    """Zero within the tolerance, and else the change over the column's largest value.

    A changed word, or a number that has come or gone, is given the least size.
    """
    new, old = found[name], expected[name]
    if new.dtype.kind not in "fi" or old.dtype.kind not in "fi":
        differs = new.astype(object).fillna("").map(str) != old.astype(object).fillna("").map(str)
        return differs.astype(float).clip(upper=LEAST_CHANGE)
    largest = np.nanmax(np.abs([*old[np.isfinite(old)], *new[np.isfinite(new)], 0]))
    slack = MEASURED_ROUNDING if name == "measured" and "claim" in found else ABSOLUTE.get(name, 0)
    same = np.isclose(new, old, rtol=RELATIVE, atol=slack, equal_nan=True)
    return ((new - old).abs() / (largest or 1)).fillna(LEAST_CHANGE).where(~same, 0)


def _count(rows: pd.DataFrame, table: pd.DataFrame, verb: str) -> str:
    """As in "4 of 8 rows changed, all with method = tikh"."""
    varying = [key for key in SETTINGS if key in table and table[key].nunique() > 1]
    shared = [f"{key} = {rows[key].iloc[0]}" for key in varying if rows[key].nunique() == 1]
    return f"{len(rows)} of {len(table)} rows {verb}" + (f", all with {', '.join(shared)}" if shared else "")


def _shown(value: object) -> str:
    if pd.isna(value) or value == "":
        return "empty"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
