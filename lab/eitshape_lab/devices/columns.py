"""Tables of voltages as people keep them: the header says what each column is."""

import re
from collections.abc import Sequence

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.io.numbers.tables import Table
from eitshape_lab.complex_columns import join_parts
from eitshape_lab.devices.recording import CUT_OFF, Recording, rising
from eitshape_lab.framing import LEAST_FRAME

_PLUS, _MINUS = r"(\+|p|pos|plus|positive|hi|high|1)", r"(-|n|m|neg|minus|negative|lo|low|2)"
_DRIVE, _SENSE = r"(i|c|cs|inj\w*|drive|stim|exc\w*|current)", r"(v|u|p|meas\w*|sense|volt\w*)"
_ELECTRODES = {
    "a": rf"a|source|src|{_DRIVE} ?({_PLUS}|a|in|source)",
    "b": rf"b|sink|snk|{_DRIVE} ?({_MINUS}|b|out|sink)",
    "m": rf"m|{_SENSE} ?({_PLUS}|m|a)",
    "n": rf"n|{_SENSE} ?((?!m$){_MINUS}|b)",
}
# The first that matches a word of a column's name says what it is.
_WORDS = {
    "other": r"std\w*|sd|sigma|dev\w*|err\w*|var\w*|noise|snr"
    r"|unc\w*|curr\w*|freq\w*|temp\w*|gain|contact|flag|status",
    "time": r"t|time\w*|seconds|elapsed",
    "frame": r"frame|scan",
    "phase": r"phase|phi|angle|arg|theta",
    "imaginary": r"im|imag\w*|q|quadrature",
    "voltage": r"volt\w*|v|mv|uv|u|val\w*|magn\w*|mag|ampl\w*|abs|re|real"
    r"|z|impedance|resistance|potential|data|meas",
    "count": r"index|idx|id|no|nr|row|sample|ch|chan\w*|inj\w*|drive|stim\w*|exc\w*"
    r"|pattern|measurement|pair|electrode|unnamed",
}
_REFERENCE = r"ref\w*|empty|homog\w*|baseline|background|without|before|vh"
_TARGET = r"target|object\w*|inhomog\w*|with|after|vi"
_TIME_UNITS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "min": 60.0}
FEW_COLUMNS = 8  # a table without a header and with more has no column that only counts
MOST_COUNT = 1024


def from_table(table: Table, column: str | None) -> Recording:
    values, names = table.values, list(table.names)
    warnings = [CUT_OFF] * table.cut
    if table.index is not None and names:
        values, names = np.column_stack([table.index[1], values]), [table.index[0] or "index", *names]
    if values.ndim != 2 or not names or not any(re.search(r"[^\W\d]", name) for name in table.names):
        return _unnamed(table, column, warnings)
    roles = _roles(names, values)
    chosen = [_named(column, names)] if column else _voltages(roles)
    if not chosen:
        raise InputError(f"none of the columns {', '.join(names[:12])} is a voltage; name it with --column")
    times = _times(values, names, roles)
    if (
        len(chosen) >= LEAST_FRAME
        and len(chosen) < len(names)
        or times is not None
        and len(chosen) >= LEAST_FRAME
    ):
        return Recording("table", values[:, chosen], times=times, warnings=warnings)
    return _listed(values, names, roles, chosen, times, warnings)


def _unnamed(table: Table, column: str | None, warnings: list[str]) -> Recording:
    values = table.values
    if column is not None:
        numbers = [str(number + 1) for number in range(values.shape[1] if values.ndim == 2 else 1)]
        return Recording("table", values.reshape(len(values), -1)[:, _named(column, table.names or numbers)])
    if values.ndim == 2 and 1 < values.shape[1] <= FEW_COLUMNS < len(values):
        counting = ((values.real % 1 == 0) & (values.real >= 0) & (values.real <= MOST_COUNT)).all(axis=0)
        counting &= np.ptp(values.real, axis=0) > 0
        if counting.any() and not counting.all():
            note = f"Columns {_joined(np.flatnonzero(counting) + 1)} only count, and are taken as labels."
            return Recording("table", values[:, ~counting], notes=[note])
    timed = table.index is not None and _role(table.index[0]) == "time"
    times = rising(table.index[1].real) if table.index is not None and timed else None
    return Recording("table", values, times=times, warnings=warnings)


def _listed(
    values: Array,
    names: list[str],
    roles: list[str],
    chosen: list[int],
    times: Array | None,
    warnings: list[str],
) -> Recording:
    """A row for each value, and perhaps for each frame."""
    numbers = _complex(values, names, roles, chosen)
    used = ", ".join(names[place] for place in chosen[:4])
    notes = [
        f"The voltages are in the column {used}." if len(chosen) == 1 else f"The columns {used} are read."
    ]
    notes *= len(chosen) < len(names)
    electrodes = [roles.index(role) for role in "abmn" if role in roles]
    channels = _channels(values[:, electrodes].real) if len(electrodes) == 4 else None
    is_reference = np.array([_has_word(names[place], _REFERENCE) for place in chosen])
    frames = values[:, roles.index("frame")].real if "frame" in roles else np.zeros(len(values))
    if len(np.unique(frames)) < len(frames) and np.ptp(frames) > 0 and len(chosen) == 1:
        rows = _rows_of_frames(frames, channels)
        times = None if times is None else rising(times[rows[:, 0]])
        channels = None if channels is None else channels[rows[0]]
        return Recording("table", numbers[rows, 0], channels, times=times, notes=notes, warnings=warnings)
    if is_reference.any() and not is_reference.all():
        notes.append("The file holds a reference beside the target.")
        reference = numbers[:, is_reference].mean(axis=1)
        return Recording("table", numbers[:, ~is_reference].T, channels, reference=reference, notes=notes)
    return Recording(
        "table", numbers if channels is None else numbers.T, channels, notes=notes, warnings=warnings
    )


def _roles(names: list[str], values: Array) -> list[str]:
    roles = [_role(name) for name in names]
    whole = (values.real % 1 == 0).all(axis=0)
    plain = [re.sub(r"electrode|elec\b|[_.]", " ", name.casefold()).strip() for name in names]
    places = {
        role: [place for place, name in enumerate(plain) if whole[place] and re.fullmatch(pattern, name)]
        for role, pattern in _ELECTRODES.items()
    }
    if all(len(found) == 1 for found in places.values()):
        for role, (place,) in places.items():
            roles[place] = role
    # A numbered name, such as ch7 or frame2, is that of a channel or of a frame, and holds voltages.
    for place, name in enumerate(names):
        counts = roles[place] in ("count", "frame") and not whole[place]
        if (
            counts
            or roles[place] == "time"
            and re.search(r"\d", name)
            and (np.diff(values[:, place].real) < 0).any()
        ):
            roles[place] = ""
    return roles


def _role(name: str) -> str:
    role = next((role for role, pattern in _WORDS.items() if _has_word(name, pattern)), "")
    return role or ("voltage" if _has_word(name, f"{_REFERENCE}|{_TARGET}") else "")


def _has_word(name: str, pattern: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())
    return any(re.fullmatch(pattern, word) for word in words)


def _voltages(roles: list[str]) -> list[int]:
    named = [place for place, role in enumerate(roles) if role == "voltage"]
    unknown = [place for place, role in enumerate(roles) if not role]
    return unknown if len(unknown) >= LEAST_FRAME else named or unknown


def _named(column: str, names: Sequence[str]) -> int:
    if column.isdecimal() and column not in names and 1 <= int(column) <= len(names):
        return int(column) - 1
    return names.index(choice("column", column, names))


def _complex(values: Array, names: list[str], roles: list[str], chosen: list[int]) -> Array:
    """With the phases or the imaginary parts, if each voltage has one."""
    numbers = values[:, chosen]
    for role in ("phase", "imaginary"):
        partners = [place for place, own in enumerate(roles) if own == role]
        is_real = any(_has_word(names[place], "re|real") for place in chosen)
        if len(partners) != len(chosen) or set(partners) & set(chosen) or role == "phase" and is_real:
            continue
        name = names[partners[0]]
        return join_parts(numbers, values[:, partners], role, _has_word(name, r"deg\w*") or "°" in name)
    return numbers


def _times(values: Array, names: list[str], roles: list[str]) -> Array | None:
    if "time" not in roles:
        return None
    place = roles.index("time")
    unit = next((factor for word, factor in _TIME_UNITS.items() if _has_word(names[place], word)), 1.0)
    return rising(unit * values[:, place].real)


def _channels(numbers: Array) -> Array:
    """Electrodes are counted from 1, unless one is 0."""
    return numbers.astype(int) - (numbers.min() > 0)


def _rows_of_frames(frames: Array, channels: Array | None) -> Array:
    counts = np.unique(frames, return_counts=True)[1]
    if np.ptp(counts) > 0:
        raise InputError(
            f"the frames have from {counts.min()} to {counts.max()} rows; the file may be cut off"
        )
    order = np.argsort(frames, kind="stable") if channels is None else np.lexsort([*channels.T, frames])
    return order.reshape(len(counts), -1)


def _joined(numbers: Array) -> str:
    return ", ".join(map(str, numbers))
