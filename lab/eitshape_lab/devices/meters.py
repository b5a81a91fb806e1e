"""Text files of resistivity meters: the unified data format of BERT and pyGIMLi, and ResIPy's protocol.dat.

Both consist of blocks: a line with a count, and so many rows. The unified format has one of electrodes'
places, then one of data, each with the names of its columns in a comment. A protocol.dat has the data
alone.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.numbers.cells import number_in
from eitshape.io.text import read_text
from eitshape.limits import MAX_TEXT_BYTES
from eitshape_lab.devices.recording import Recording
from eitshape_lab.devices.roles import unit_factor
from eitshape_lab.limits import MAX_ELECTRODES

_SYNONYMS = {"c1": "a", "c2": "b", "p1": "m", "p2": "n", "rho": "r", "z": "r", "ra": "rhoa", "rho_a": "rhoa"}
FLAT_COLUMNS, SOLID_COLUMNS = 6, 10  # of a protocol.dat, at least
AS_TABLE = "make a table of it with the header a,b,m,n,r"


@dataclass(frozen=True, eq=False)
class _Block:
    names: list[str]
    values: Array


def begins_with_count(start: str) -> bool:
    """Whether a line with one whole number is followed by a place, or by an index and four electrodes."""
    lines = [words for line in start.split("\n") if (words := _words(line))]
    if len(lines) < 2 or len(lines[0]) != 1 or not lines[0][0].isdecimal() or int(lines[0][0][:9]) < 4:
        return False
    if 2 <= len(lines[1]) <= 3:
        return all(isinstance(number_in(word), float) for word in lines[1])
    return len(lines[1]) >= FLAT_COLUMNS and all(word.isdecimal() for word in lines[1][:5])


def read_meter_file(path: Path) -> Recording:
    first, *others = _blocks(
        read_text(path, MAX_TEXT_BYTES)
    )  # all, since a wrong count shows only at the end
    if first.values.shape[1] < FLAT_COLUMNS:
        return _unified(first, others[0] if others else None)
    if others:
        raise InputError("this protocol.dat holds several surveys; save each in a file of its own")
    return _protocol(first.values)


def _words(line: str) -> list[str]:
    return line.partition("#")[0].strip(" \t,;\ufeff").replace(", ", " ").replace(";", " ").split()


def _blocks(text: str) -> Iterator[_Block]:
    lines = ((number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip())
    for start, line in lines:
        if not (words := _words(line)):
            continue
        if len(words) != 1 or not words[0].isdecimal():
            raise InputError(
                f"line {start} should give the number of rows that follow; check the count above it"
            )
        count, names, rows = int(words[0][:9]), list[str](), list[list[float]]()
        for number, line in lines if count else ():
            if words := _words(line):
                rows.append(_row(number, words, len(rows[0]) if rows else len(words)))
            elif not rows:
                names = line.strip("# \t").casefold().split()
            if len(rows) == count:
                break
        if len(rows) < count:
            raise InputError(
                f"line {start} announces {count} rows, but {len(rows)} follow; the file is cut off"
            )
        if count:
            yield _Block(names, np.array(rows))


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
        key = re.split(r"[/\[(]", name)[0]
        if values.any() or key == "valid":  # pyGIMLi writes zeros for what it does not have
            columns[_SYNONYMS.get(key, key)] = values * unit_factor(name, "a" if key == "i" else "v")
    if not columns.keys() >= set("abmn"):
        raise InputError("each value needs its four electrodes a, b, m and n; remote ones are not supported")
    channels = _channels(np.column_stack([columns[key] for key in "abmn"]), len(electrodes.values))
    values, source = _resistances(columns)
    invalid = columns.get("valid", np.ones(len(values))) == 0
    notes = [f"The values are {source}."] + [f"{invalid.sum()} are marked as not valid."] * bool(
        invalid.any()
    )
    values = np.where(invalid | ~np.isfinite(values), np.nan, values)
    places = electrodes.values
    if places.shape[1] == 3 and (flat := np.flatnonzero(np.ptp(places, axis=0) == 0)).size:
        places = np.delete(places, flat[-1], axis=1)
    name = "the unified data format"
    return Recording(name, values[None], channels, places=places, own_gains=source == "rhoa", notes=notes)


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


def _channels(numbers: Array, count: int) -> Array:
    if (numbers % 1 != 0).any() or numbers.min() < 1 or numbers.max() > count:
        raise InputError(f"the electrodes must be numbered from 1 to {count}; remote ones are not supported")
    return numbers.astype(int) - 1
