"""Tables of voltages as people keep them: the header says what each column is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.io.numbers.headings import FEW_COLUMNS
from eitshape.io.numbers.tables import Table
from eitshape_lab.complex_columns import join_parts
from eitshape_lab.devices.recording import Recording, per_current, rising
from eitshape_lab.devices.roles import REFERENCE, RESISTANCE, has_word, role_of, roles_of, unit_factor
from eitshape_lab.framing import LEAST_FRAME

MOST_COUNT = 1024  # in a column that only counts
MOST_NAMED = 8  # columns in a message


@dataclass(frozen=True, eq=False)
class _Columns:
    values: Array
    names: list[str]
    described: list[str]  # each name with its unit

    @cached_property
    def roles(self) -> list[str]:
        """A unit speaks only if no name says which column is the voltage."""
        by_name = roles_of(self.names, self.values)
        if "voltage" in by_name:
            return by_name
        by_unit = roles_of(self.described, self.values)
        return [named or implied for named, implied in zip(by_name, by_unit)]

    def having(self, *roles: str) -> list[int]:
        return [place for place, role in enumerate(self.roles) if role in roles]

    def listed(self, places: Sequence[int]) -> str:
        names = ", ".join(self.names[place] for place in places[:MOST_NAMED])
        return f"{names}, …" if len(places) > MOST_NAMED else names


@np.errstate(invalid="ignore")  # an infinity is no count and no electrode, and is refused later
def from_table(table: Table, column: str | None, reference_column: str | None = None) -> Recording:
    """A table with one column of voltages needs no name for it, and takes any."""
    columns = _named_columns(table)
    if columns is None and (column or reference_column) and table.values.squeeze().ndim == 2:
        values = table.values.reshape(len(table.values), -1)
        names = list(table.names) or [str(number + 1) for number in range(values.shape[1])]
        columns = _Columns(values, names, names)
    recording = _unnamed(table) if columns is None else _by_names(columns, column, reference_column)
    if reference_column and recording.reference is None:
        raise InputError(
            "--reference-column needs a table with a column for the reference and one for the data"
        )
    notes = [note for note in table.notes if columns is None or "first column" not in note]
    return replace(
        recording, notes=[*notes, *recording.notes], warnings=[*table.warnings, *recording.warnings]
    )


def _named_columns(table: Table) -> _Columns | None:
    values, names = table.values, list(table.names)
    if values.ndim != 2:
        return None
    if table.index is not None:
        values = np.column_stack([table.index[1], values])
        names = names and [table.index[0] or "index", *names]
    if len(table.comment) == values.shape[1]:
        commented = _Columns(values, list(table.comment), list(table.comment))
        if all(commented.roles) or commented.having("a"):  # or else it is a sentence
            return commented
    if not any(re.search(r"[^\W\d]", name) for name in table.names):
        return None
    units = [f" [{unit}]" for unit in table.units] if len(table.units) == len(names) else [""] * len(names)
    return _Columns(values, names, [name + unit for name, unit in zip(names, units)])


def _unnamed(table: Table) -> Recording:
    values = table.values
    if values.ndim == 2 and 1 < values.shape[1] <= FEW_COLUMNS < len(values):
        counting = ((values.real % 1 == 0) & (values.real >= 0) & (values.real <= MOST_COUNT)).all(axis=0)
        counting &= np.ptp(values.real, axis=0) > 0
        if counting.sum() >= 4 and _has_current(values[:, ~counting]):
            raise InputError(
                "this looks like a meter's list of electrodes, current and voltage, but it has no header. "
                "Add a first line that names the columns, such as index,a,b,m,n,current,voltage"
            )
        if counting.any() and not counting.all():
            numbers = ", ".join(map(str, np.flatnonzero(counting) + 1))
            return Recording(
                "table",
                values[:, ~counting],
                notes=[f"Columns {numbers} only count, and are taken as labels."],
            )
    timed = table.index is not None and role_of(table.index[0]) == "time"
    return Recording(
        "table", values, times=rising(table.index[1].real) if table.index is not None and timed else None
    )


def _has_current(columns: Array) -> bool:
    """Whether one of several columns is about constant, as no list of voltages is."""
    sizes = np.median(np.abs(columns), axis=0)
    steady = np.ptp(columns.real, axis=0) < sizes
    return bool(steady.any() and not steady.all())


def _by_names(columns: _Columns, column: str | None, reference_column: str | None) -> Recording:
    chosen, is_reference = _chosen(columns, column, reference_column)
    numbers, current, used = _numbers(columns, chosen)
    has_labels = len(chosen) < len(columns.names)
    if len(chosen) >= LEAST_FRAME and has_labels and not columns.having("a") and not is_reference.any():
        recording = Recording("table", numbers, times=_times(columns))  # a row is a frame
    else:
        recording = _listed(columns, numbers, is_reference)
    notes, warnings = _account(columns, chosen, used, asked=bool(column))
    currents = [place for place in used[len(chosen) :] if columns.roles[place] == "current"]
    if currents and np.ptp(columns.values[:, currents].real) != 0:
        notes.append("The voltages are divided by the current, which varies.")
    return replace(recording, current=current, notes=[*notes, *recording.notes], warnings=warnings)


def _chosen(columns: _Columns, column: str | None, reference_column: str | None) -> tuple[list[int], Array]:
    """The places of the columns to read, and which of those hold the reference."""
    chosen = _voltages(columns)
    if column and len(columns.names) > 1:
        has_choice = len(columns.having("voltage", "")) != 1
        if has_choice or column in columns.names or column.isdecimal():
            chosen = [_place_of(column, columns.names)]
    if reference_column:
        reference = _place_of(reference_column, columns.names)
        targets = [place for place in chosen if column or place != reference]
        targets = targets or [place for place in columns.having("") if place != reference]
        return [*targets, reference], np.arange(len(targets) + 1) == len(targets)
    if not chosen:
        names = columns.listed(range(len(columns.names)))
        raise InputError(f"none of the columns {names} is a voltage; name it with --column")
    return chosen, np.array([has_word(columns.names[place], REFERENCE) for place in chosen])


def _voltages(columns: _Columns) -> list[int]:
    """A meter lists the resistance beside the voltage and the current that it comes from."""
    named, unknown = columns.having("voltage"), columns.having("")
    resistances = [place for place in named if has_word(columns.names[place], RESISTANCE)]
    if len(unknown) >= LEAST_FRAME or not named:
        return unknown
    return resistances if resistances and columns.having("current") else named


def _place_of(column: str, names: Sequence[str]) -> int:
    if column.isdecimal() and column not in names and 1 <= int(column) <= len(names):
        return int(column) - 1
    return names.index(choice("column", column, names))


def _numbers(columns: _Columns, chosen: list[int]) -> tuple[Array, float | None, list[int]]:
    """The voltages in the unit of the first, the current that they stand for, and the columns used."""
    values, described = columns.values, columns.described
    factors = np.array([unit_factor(described[place], "v") for place in chosen])
    numbers, used = values[:, chosen] * (factors / factors[0]), list(chosen)
    is_real = any(has_word(described[place], "re|real") for place in chosen)
    for role in ("imaginary",) if is_real else ("phase", "imaginary"):
        partners = columns.having(role)
        if len(partners) == len(chosen) and not set(partners) & set(chosen):
            name = described[partners[0]]
            numbers = join_parts(numbers, values[:, partners], role, has_word(name, r"deg\w*") or "°" in name)
            used += partners
            break
    currents = [place for place in columns.having("current") if place not in chosen]
    if len(currents) not in (1, len(chosen)) or any(
        has_word(described[place], RESISTANCE) for place in chosen
    ):
        return numbers, None, used
    amperes = values[:, currents] * [unit_factor(described[place], "a") / factors[0] for place in currents]
    return *per_current(numbers, amperes), used + currents


def _account(
    columns: _Columns, chosen: list[int], used: list[int], asked: bool
) -> tuple[list[str], list[str]]:
    """Notes and warnings on what is read and what is not. The user may have `asked` for a column."""
    if len(chosen) == len(columns.names):
        return [], []
    unused = [
        place
        for place in range(len(columns.names))
        if place not in used + columns.having(*"abmn", "time", "frame")
    ]
    parts = [place for place in used if place in chosen or columns.roles[place] != "current"]
    notes = [f"The voltages are read from {columns.listed(list(dict.fromkeys(parts)))}."]
    doubtful = [place for place in unused if not asked and columns.roles[place] in ("", "voltage")]
    if others := [place for place in unused if place not in doubtful]:
        notes.append(f"Columns that are not used: {columns.listed(others)}.")
    warning = (
        f"These columns of numbers are left out: {columns.listed(doubtful)}. "
        "If they hold the voltages, name them with --column and --reference-column."
    )
    return notes, [warning] * bool(doubtful)


def _listed(columns: _Columns, numbers: Array, is_reference: Array) -> Recording:
    """A row for each value, and perhaps for each frame."""
    values, electrodes = columns.values.real, [place for role in "abmn" for place in columns.having(role)]
    channels = values[:, electrodes].astype(int) - (values[:, electrodes].min() > 0) if electrodes else None
    frames = values[:, columns.having("frame")[0]] if columns.having("frame") else np.zeros(len(values))
    if len(np.unique(frames)) < len(frames) and np.ptp(frames) > 0 and numbers.shape[1] == 1:
        rows, times = _rows_of_frames(frames, channels), _times(columns)
        times = None if times is None else rising(times[rows[:, 0]])
        return Recording(
            "table", numbers[rows, 0], None if channels is None else channels[rows[0]], times=times
        )
    if is_reference.any() and not is_reference.all():
        reference, notes = (
            numbers[:, is_reference].mean(axis=1),
            ["The file holds a reference beside the target."],
        )
        return Recording("table", numbers[:, ~is_reference].T, channels, reference=reference, notes=notes)
    return Recording("table", numbers if channels is None else numbers.T, channels)


def _times(columns: _Columns) -> Array | None:
    for place in columns.having("time"):
        return rising(unit_factor(columns.described[place], "s") * columns.values[:, place].real)
    return None


def _rows_of_frames(frames: Array, channels: Array | None) -> Array:
    counts = np.unique(frames, return_counts=True)[1]
    if np.ptp(counts) > 0:
        raise InputError(
            f"the frames have from {counts.min()} to {counts.max()} rows; the file may be cut off"
        )
    order = np.argsort(frames, kind="stable") if channels is None else np.lexsort([*channels.T, frames])
    return order.reshape(len(counts), -1)
