"""The one reader of tables: finds the block of numbers below titles and headers, and beside an index."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_TEXT_BYTES
from eitshape.io.numbers.cells import (
    Row,
    comment_above,
    count_numbers,
    filled_width,
    looks_numeric,
    number_in,
    split_cells,
)
from eitshape.io.numbers.headings import (
    counts_up,
    is_heading,
    names_and_units,
    numbers_the_columns,
    without_markers,
)
from eitshape.io.text import check_file, read_text

SAMPLE_ROWS = 500  # enough to tell the layout, in a file of any size
LONG_TEXT = 2**22  # bytes
_INDEX_NAMES = re.compile(r"index|time|timestamp|frame|channel|row|id|no\.?|nr|unnamed: 0|")
CUT_OFF = "The file is cut off within its last frame, which is left out."


@dataclass(frozen=True, eq=False)
class Table:
    """The numbers of a file. If they come from a table, its columns may have names."""

    values: Array
    names: Sequence[str] = ()
    index: tuple[str, Array] | None = None  # a first column that numbers or times the rows, with its name
    row_labels: Sequence[str] = ()  # the text of the index
    units: Sequence[str] = ()  # from a row below the names; the index's comes first
    comment: Sequence[str] = ()  # the words of a comment that stands where a header would
    notes: Sequence[str] = ()  # what is not among the values
    warnings: Sequence[str] = ()  # values that are left out
    lines: Sequence[int] = ()  # of the file, on which the rows stand, if these are known


def read_text_table(path: Path, columns: int | None = None, frame_lengths: Collection[int] = ()) -> Table:
    """With `frame_lengths` the file may be a recording, whose frames have one of these numbers of values."""
    long_table = _plain_table(path) if path.stat().st_size > LONG_TEXT else None
    return long_table or _text_table(read_text(path, MAX_TEXT_BYTES, logged=True), columns, frame_lengths)


def _text_table(text: str, columns: int | None = None, frame_lengths: Collection[int] = ()) -> Table:
    rows = split_cells(text, columns)
    table = table_of(rows, columns, frame_lengths)
    return table if table.names else replace(table, comment=comment_above(text, rows[0][0]))


def _plain_table(path: Path) -> Table | None:
    """NumPy's reader takes a tenth of the memory. It serves if it reads the first lines as we do."""
    check_file(path, MAX_TEXT_BYTES)
    with suppress(ValueError), path.open(encoding="utf-8-sig") as stream:
        lines = list(islice(stream, SAMPLE_ROWS // 10))
        head = _text_table("".join(lines))
        skipped, indexed = len(lines) - len(head.values), head.index is not None
        stream.seek(0)
        values = np.loadtxt(stream, delimiter="," if "," in lines[-1] else None, skiprows=skipped, ndmin=2)
        if values.shape[1] > 1 and np.array_equal(
            values[: len(head.values), indexed:], head.values, equal_nan=True
        ):
            index = head.index and (head.index[0], values[:, 0])
            return replace(head, values=values[:, indexed:], index=index, lines=())
    return None


def table_of(rows: list[Row], columns: int | None = None, frame_lengths: Collection[int] = ()) -> Table:
    """Blocks between marker lines give an array of three dimensions."""
    rows, notes = _without_remarks(rows)
    usual = _usual_width(rows)
    start = next((i for i, (_, cells) in enumerate(rows) if not is_heading(cells, usual)), len(rows) - 1)
    header, units = names_and_units(rows[:start], usual)
    blocks, warnings = without_markers(rows[:start], rows[start:], usual)
    warnings += [
        f"Line {number} mixes text and values, and is left out."
        for number, cells in rows[:start]
        if sum(map(looks_numeric, cells)) > 1
    ]
    body = [row for block in blocks for row in block]
    if filled_width(header) < usual and (len(blocks) > 1 or count_numbers(header)):
        header = []  # a marker, such as "Frame 1"
    if len(blocks) > 1:
        notes.append(f"Lines of text part the numbers into {len(blocks)} blocks.")
    elif len(body) > 1 and numbers_the_columns(body, filled_width(header) >= usual, frame_lengths):
        notes.append(f"Line {body[0][0]} numbers the columns, and is taken as their header.")
        header, body = body[0][1], body[1:]
    width = max(filled_width(cells) for _, cells in body)
    holds_frames = width >= min(frame_lengths, default=np.inf) and len(body) > 1
    if holds_frames and len(body[-1][1]) < width:
        body.pop()
        warnings.append(CUT_OFF)
    if width == 1 and len(blocks) == 1:
        body = _with_gaps(body, frame_lengths)
    table = _columns(body, width, header, units, columns)
    if len(body) > len(blocks) > 1:
        table = Table(table.values.reshape(len(blocks), len(blocks[0]), -1), notes=table.notes)
    return replace(table, notes=[*notes, *table.notes], warnings=warnings)


def _usual_width(rows: list[Row]) -> int:
    sizes = Counter(filled_width(cells) for _, cells in rows[-SAMPLE_ROWS:] if count_numbers(cells))
    if not sizes:
        raise InputError("no numbers were found; the file should hold a table of numbers")
    return max(sizes, key=lambda size: (sizes[size], size))


def _columns(body: list[Row], width: int, header: list[str], units: list[str], columns: int | None) -> Table:
    for number, cells in body:
        if len(cells) < width:
            longest = next(line for line, other in body if len(other) >= width)
            raise InputError(
                f"line {number} has {len(cells)} values but line {longest} has {width}; "
                "the file may be cut off, or mix separators"
            )
    first = next(column for column in range(width) if any(cells[column] for _, cells in body))
    units, labels = units[first:width], [cells[first] for _, cells in body]
    index, notes = None, []
    if width - first > (columns or 1) and _is_index(labels, header[first:width]):
        numbers = [number_in(label) for label in labels]
        index = "".join(header[first : first + 1]), np.array([np.nan if n is None else n for n in numbers])
        notes = [f"The first column, which begins with {labels[0][:20]!r}, is taken as the rows' labels."]
        first += 1
    values = np.array([_numbers(number, cells[first:width]) for number, cells in body])
    names = header[first:width] if len(header) >= width else header if len(header) == width - first else []
    lines = [number for number, _ in body]
    return Table(values, names, index, labels * bool(index), units, notes=notes, lines=lines)


def _with_gaps(body: list[Row], frame_lengths: Collection[int]) -> list[Row]:
    """In a single column a lost value leaves an empty line. Other empty lines do not complete a frame."""
    lines = range(body[0][0], body[-1][0] + 1)
    if len(body) in frame_lengths or len(lines) not in frame_lengths:
        return body
    filled = dict(body)
    return [(line, filled.get(line, [""])) for line in lines]


def _without_remarks(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Without a last column that holds text beside every row of numbers; and a note if there is one."""
    numeric = [cells[: filled_width(cells)] for _, cells in rows if count_numbers(cells) > 1]
    last_cells = [cells[-1] for cells in numeric]
    if len(numeric) < 2 or any(number_in(cell) is not None or looks_numeric(cell) for cell in last_cells):
        return rows, []
    width = len(numeric[-1])
    shorter = [(line, cells[: width - 1] if filled_width(cells) == width else cells) for line, cells in rows]
    return shorter, [f"The last column holds text, such as {last_cells[0][:20]!r}, and is not read."]


def _is_index(cells: list[str], header: list[str]) -> bool:
    if all(number_in(cell) is None for cell in cells):
        return len(cells) > 1 or not looks_numeric(cells[0])
    named = len(header) > 1 and _INDEX_NAMES.fullmatch(header[0].casefold()) is not None
    return named or len(cells) > 2 and counts_up(cells)


def _numbers(line: int, cells: list[str]) -> Array:
    values = [number_in(cell) for cell in cells]
    if None in values:
        raise InputError(f"line {line} has {cells[values.index(None)][:40]!r} where a number should be")
    return np.array(values)
