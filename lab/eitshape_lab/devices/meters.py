"""Text files of resistivity meters: the unified data format, ResIPy's protocol.dat and CRTomo's volt.dat.

All consist of blocks: a line with a count, and so many rows. The unified format of BERT and pyGIMLi has one
of electrodes' places, then one of data, each with the names of its columns in a comment. The others have
the data alone.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_TEXT_BYTES
from eitshape.io.descriptions.coordinates import coordinate_of, metres_of, plane_points
from eitshape.io.numbers.cells import number_in
from eitshape.io.text import read_text
from eitshape_lab.devices.recording import Recording
from eitshape_lab.devices.roles import unit_factor
from eitshape_lab.limits import MAX_ELECTRODES

_SYNONYMS = {"c1": "a", "c2": "b", "p1": "m", "p2": "n", "v": "u", "ra": "rhoa", "rho_a": "rhoa"}
_SYNONYMS |= dict.fromkeys(["rho", "z", "imp", "u/i", "v/i"], "r")
_UNITS = {"i": "a", "u": "v", "r": "ohm"}
FLAT_COLUMNS, SOLID_COLUMNS = 6, 10  # of a protocol.dat, at least
PAIR = 10_000  # volt.dat packs two electrodes into one number, as this times the first plus the second
VALUES_BEFORE_ERRORS = {4: 3, 6: 4}  # columns, for each width of a volt.dat with errors
NO_VALUES = "this is a sequence of electrodes without values; give the file that the meter wrote with it"
AS_TABLE = "make a table of it with the header a,b,m,n,r"


@dataclass(frozen=True, eq=False)
class _Block:
    names: list[str]
    values: Array
    has_errors: bool  # as the flag T after the count of a volt.dat says


def begins_with_count(start: str) -> bool:
    """Whether a line with a count is followed by a place, by packed pairs, or by an index and electrodes."""
    lines = [words for line in start.split("\n") if (words := _words(line))]
    if len(lines) < 2 or (_count_in(lines[0]) or 0) < 4:
        return False
    first = lines[1]
    if len(first) >= FLAT_COLUMNS - 1 and not _flags_errors(lines[0]):
        return all(word.isdecimal() for word in first[:5])
    numbers = [number for number in map(number_in, first) if isinstance(number, float)]
    if len(numbers) != len(first) or len(first) < 2:
        return False
    has_heading = len(lines[0]) == 1 or re.search(r"(?im)^\s*#\s*[xyz]\b", start) is not None
    return _are_packed(np.array([numbers])) or len(first) <= 3 and has_heading


def read_meter_file(path: Path) -> Recording:
    blocks = _blocks(read_text(path, MAX_TEXT_BYTES))
    first = next(blocks)
    if first.has_errors and _are_packed(first.values):
        return _volt_dat_with_errors(first.values)  # a last line with the factors of the errors follows
    others = list(blocks)  # all are read, since a wrong count shows only at the end
    if not others and _are_packed(first.values):
        return _volt_dat(first.values)
    if first.values.shape[1] < FLAT_COLUMNS - 1:
        return _unified(first, others[0] if others else None)
    if others:
        raise InputError("this protocol.dat holds several surveys; save each in a file of its own")
    return _protocol(first.values)


def _count_in(words: list[str]) -> int | None:
    """A remark may follow it, and in a volt.dat the flag T or F."""
    has_remark = len(words) == 1 or number_in(words[1]) is None
    return int(words[0][:9]) if words[0].isdecimal() and has_remark else None


def _flags_errors(words: list[str]) -> bool:
    """Tells whether the line of a count has Fortran's word for true behind it."""
    return len(words) > 1 and words[1].strip(".").upper() in ("T", "TRUE")


def _are_packed(rows: Array) -> bool:
    with np.errstate(invalid="ignore"):
        numbers = np.array(np.divmod(rows[:, :2], PAIR))
        return rows.shape[1] >= 2 and bool(np.isin(numbers, np.arange(1, MAX_ELECTRODES + 1)).all())


def _words(line: str) -> list[str]:
    return line.partition("#")[0].strip(" \t,;\ufeff").replace(", ", " ").replace(";", " ").split()


def _blocks(text: str) -> Iterator[_Block]:
    lines = ((number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip())
    for start, line in lines:
        if not (words := _words(line)):
            continue
        if (count := _count_in(words)) is None:
            raise InputError(
                f"line {start} should give the number of rows that follow; check the count above it"
            )
        has_errors = _flags_errors(words)
        comments, rows = list[list[str]](), list[list[float]]()
        for number, line in lines if count else ():
            if words := _words(line):
                rows.append(_row(number, words, len(rows[0]) if rows else len(words)))
            elif not rows:
                comments.append(line.strip("# \t").casefold().split())
            if len(rows) == count:
                break
        if len(rows) < count:
            raise InputError(
                f"line {start} announces {count} rows, but {len(rows)} follow; the file is cut off"
            )
        if count:
            yield _Block(_names_among(comments, len(rows[0])), np.array(rows), has_errors)


def _names_among(comments: list[list[str]], width: int) -> list[str]:
    """Remarks may stand above and below the comment that names the columns."""
    for words in reversed(comments):
        keys = set(map(_key_of, words))
        if len(words) == width and (keys >= {"a", "m"} or all(map(coordinate_of, words))):
            return words
    return comments[-1] if comments else []


def _key_of(name: str) -> str:
    """The name without its unit."""
    key = name[:3] if name[:3] in ("u/i", "v/i") else re.split(r"[/\[(]", name)[0]
    return _SYNONYMS.get(key, key)


def _row(number: int, words: list[str], width: int) -> list[float]:
    values = [value for value in map(number_in, words) if isinstance(value, float) and not np.isinf(value)]
    if len(values) != len(words) or len(values) != width:
        raise InputError(
            f"line {number} should have {width} numbers; the file may be damaged, or a count wrong"
        )
    return values


def _unified(electrodes: _Block, data: _Block | None) -> Recording:
    if data is None or len(data.names) != data.values.shape[1]:
        raise InputError(
            "in the unified data format, the electrodes are followed by a count and a comment that "
            f"names each column, as in `# a b m n r`. Add them, or {AS_TABLE}"
        )
    columns = {}
    for name, values in zip(data.names, data.values.T):
        key = _key_of(name)
        if values.any() or key == "valid":  # pyGIMLi writes zeros for what it does not have
            columns[key] = values * unit_factor(name, _UNITS.get(key, "v"))
    if not columns.keys() >= set("abmn"):
        raise InputError("each value needs its four electrodes a, b, m and n; remote ones are not supported")
    channels = _channels(np.column_stack([columns[key] for key in "abmn"]), len(electrodes.values))
    values, source = _resistances(columns)
    invalid = columns.get("valid", np.ones(len(values))) == 0
    notes = [f"The values are {source}."]
    if invalid.any():
        notes.append(f"{invalid.sum()} are marked as not valid.")
    values = np.where(invalid | ~np.isfinite(values), np.nan, values)
    name, places = "the unified data format", _places(electrodes)
    return Recording(name, values[None], channels, places=places, own_gains=source == "rhoa", notes=notes)


def _places(electrodes: _Block) -> Array:
    """In metres, if a unit is stated. A coordinate that is the same for all is left out."""
    places, names = electrodes.values, electrodes.names
    if len(names) == places.shape[1] and all(map(coordinate_of, names)):
        in_metres = places * [metres_of(name) or 1.0 for name in names]
        places = plane_points(
            in_metres, [name if coordinate_of(name) == "theta" else name[0] for name in names]
        )
    if places.shape[1] == 3 and (flat := np.flatnonzero(np.ptp(places, axis=0) == 0)).size:
        places = np.delete(places, flat[-1], axis=1)
    return places


def _resistances(columns: dict[str, Array]) -> tuple[Array, str]:
    """With the columns that they come from.

    An apparent resistivity holds an unknown factor for each value.
    """
    for top, bottom in (("r", None), ("u", "i"), ("rhoa", "k"), ("u", None), ("rhoa", None)):
        if top in columns and bottom is None:
            return columns[top], top
        if top in columns and bottom in columns:
            return columns[top] / columns[bottom], f"{top} / {bottom}"
    raise InputError("the file lists electrodes, but no values: it needs a column r, u or rhoa")


def _protocol(rows: Array) -> Recording:
    """An index, the electrodes m, n, a and b, and the resistance.

    In 3D an electrode is a string and a number.
    """
    if rows.shape[1] in (FLAT_COLUMNS - 1, SOLID_COLUMNS - 1) and not (rows % 1).any():
        raise InputError(NO_VALUES)
    if rows.shape[1] < FLAT_COLUMNS:
        raise InputError(
            f"a protocol.dat has an index, four electrodes and a value in each row; or {AS_TABLE}"
        )
    is_solid = rows.shape[1] >= SOLID_COLUMNS and not (rows[:, 1:9] % 1).any()
    numbers, width = rows[:, 1:5], SOLID_COLUMNS if is_solid else FLAT_COLUMNS
    notes = [f"The columns after number {width} are not used."] * (rows.shape[1] > width)
    if is_solid:
        pairs = rows[:, 1:9].reshape(-1, 2)
        numbers = pairs[:, 1].reshape(-1, 4)
        if np.ptp(pairs[:, 0]):
            numbers = np.unique(pairs, axis=0, return_inverse=True)[1].reshape(-1, 4) + 1
            notes.append("The electrodes are numbered string by string.")
    channels = _channels(numbers[:, [2, 3, 0, 1]], MAX_ELECTRODES)
    return Recording("ResIPy's protocol.dat", rows[None, :, width - 1], channels, notes=notes)


def _volt_dat(rows: Array) -> Recording:
    """The packed pairs ab and mn, the resistance, and its phase in mrad."""
    if rows.shape[1] < 3:
        raise InputError(NO_VALUES)
    numbers = np.stack(np.divmod(rows[:, :2], PAIR), axis=-1).reshape(-1, 4)
    values = rows[:, 2]
    if rows[:, 3:4].any():
        values = values * np.exp(1e-3j * rows[:, 3])
    return Recording("CRTomo's volt.dat", values[None], _channels(numbers, MAX_ELECTRODES))


def _volt_dat_with_errors(rows: Array) -> Recording:
    """Reads rows that end with the error of the resistance, and with that of the phase if there is one."""
    if rows.shape[1] not in VALUES_BEFORE_ERRORS:
        raise InputError(
            f"with the flag T, a volt.dat has 4 columns, or 6 with phases; this one has {rows.shape[1]}"
        )
    recording = _volt_dat(rows[:, : VALUES_BEFORE_ERRORS[rows.shape[1]]])
    return replace(
        recording, notes=["The file's own errors are not used; they are estimated from the values."]
    )


def _channels(numbers: Array, count: int) -> Array:
    if (numbers % 1 != 0).any() or numbers.min() < 1 or numbers.max() > count:
        raise InputError(f"the electrodes must be numbered from 1 to {count}; remote ones are not supported")
    return numbers.astype(int) - 1
