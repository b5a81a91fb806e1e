"""Says how a table differs from its reference."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eitshape_workflow.columns import CASE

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
TIMES = ("seconds", "setup_seconds", "most_seconds")  # they differ by machine
KEYS = ("row", "claim")  # a column that names the rows, so that they are matched in any order
SETTINGS = (*CASE, "seed", "varied", "case", "suite", "set")


def table_differences(found: pd.DataFrame, expected: pd.DataFrame, may_grow: bool = False) -> Iterator[str]:
    """With `may_grow`, the columns and named rows that the reference lacks do not count."""
    if lost := [name for name in expected if name not in found]:
        yield f"the columns {', '.join(lost)} are only in the reference"
    if not may_grow and (added := [name for name in found if name not in expected]):
        yield f"the columns {', '.join(added)} are only in the run"
    key = next((name for name in KEYS if _names_rows(name, found) and _names_rows(name, expected)), None)
    if key is not None:
        found, expected = found.set_index(key, drop=False), expected.set_index(key, drop=False)
        both = expected.index[expected.index.isin(found.index)]
        if len(both) < len(expected):
            yield _count(expected.drop(both), expected, "are only in the reference")
        if len(both) < len(found) and not may_grow:
            yield _count(found.drop(both), found, "are only in the run")
        found, expected = found.loc[both], expected.loc[both]
    elif len(found) != len(expected):
        yield f"it has {len(found)} rows, and the reference has {len(expected)}"
        return
    yield from _changes(found, expected)


def _names_rows(name: str, table: pd.DataFrame) -> bool:
    return name in table and table[name].is_unique


def _changes(found: pd.DataFrame, expected: pd.DataFrame) -> Iterator[str]:
    columns = [name for name in expected if name in found and name not in TIMES]
    sizes = pd.DataFrame({name: _sizes_of_changes(found, expected, name) for name in columns})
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
    return f"{value:.4g}" if isinstance(value, float) else str(value)[:80]
