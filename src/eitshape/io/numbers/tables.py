"""The one reader of tables: finds the block of numbers below titles and headers, and beside an index."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.numbers.cells import Row, number_in, split_cells
from eitshape.io.text import check_file, read_text
from eitshape.limits import MAX_SHEET_BYTES, MAX_TEXT_BYTES

SAMPLE_ROWS, SAMPLE_CELLS = 500, 64  # enough to tell the layout, in a file of any size
LONG_TEXT = 2**22  # bytes
_INDEX_NAMES = {
    "index",
    "time",
    "timestamp",
    "frame",
    "channel",
    "row",
    "id",
    "no",
    "no.",
    "nr",
    "unnamed: 0",
}


@dataclass(frozen=True, eq=False)
class Table:
    """The numbers of a file. If they come from a table, its columns may have names."""

    values: Array
    names: Sequence[str] = ()
    index: tuple[str, Array] | None = None  # a first column that numbers or times the rows, with its name
    cut: bool = False  # whether a last row, which was cut off, is left out
    row_labels: Sequence[str] = ()  # the text of the index
    notes: Sequence[str] = ()  # what else was left out


def read_text_table(path: Path, columns: int | None = None, frame_lengths: Collection[int] = ()) -> Table:
    """With `frame_lengths` the file may be a recording, whose frames have one of these numbers of values."""
    long_table = _plain_table(path) if path.stat().st_size > LONG_TEXT else None
    return long_table or table_of(
        split_cells(read_text(path, MAX_TEXT_BYTES), columns), columns, frame_lengths
    )


def _plain_table(path: Path) -> Table | None:
    """NumPy's reader takes a tenth of the memory. It serves if it reads the first lines as we do."""
    check_file(path, MAX_TEXT_BYTES)
    with suppress(ValueError), path.open(encoding="utf-8-sig") as stream:
        lines = list(islice(stream, SAMPLE_ROWS // 10))
        head = table_of(split_cells("".join(lines), None))
        skipped, indexed = len(lines) - len(head.values), head.index is not None
        stream.seek(0)
        values = np.loadtxt(stream, delimiter="," if "," in lines[-1] else None, skiprows=skipped, ndmin=2)
        if values.shape[1] > 1 and np.array_equal(
            values[: len(head.values), indexed:], head.values, equal_nan=True
        ):
            return Table(values[:, indexed:], head.names, head.index and (head.index[0], values[:, 0]))
    return None


def read_sheet(path: Path, name: str | None, columns: int | None, frame_lengths: Collection[int]) -> Table:
    import zipfile

    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_SHEET_BYTES:
            raise InputError(f"the workbook unpacks to over {MAX_SHEET_BYTES // 2**20} MiB; save it as CSV")
    with path.open("rb") as stream:
        sheets = {}
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            cells = (["" if value is None else str(value).strip() for value in row] for row in sheet.values)
            rows = [
                (n, row) for n, row in enumerate(cells, 1) if any(row) and not row[0].startswith(("# ", "%"))
            ]
            if name in (None, sheet.title) and any(_count_numbers(row) for _, row in rows):
                width = max(len(row) for _, row in rows)
                sheets[sheet.title] = [(number, row + [""] * (width - len(row))) for number, row in rows]
    if len(sheets) > 1:
        raise InputError(
            f"several sheets hold numbers; pick one with {path.name}:SHEET from {', '.join(sheets)}"
        )
    if not sheets:
        raise InputError("no sheet " + (f"named {name!r} " if name else "") + "holds numbers")
    return table_of(next(iter(sheets.values())), columns, frame_lengths)


def table_of(rows: list[Row], columns: int | None = None, frame_lengths: Collection[int] = ()) -> Table:
    rows = _without_notes(rows)
    sizes = Counter(_filled_width(cells) for _, cells in rows[-SAMPLE_ROWS:] if _count_numbers(cells))
    if not sizes:
        raise InputError("no numbers were found; the file should hold a table of numbers")
    usual = max(sizes, key=lambda size: (sizes[size], size))
    start = next((i for i, (_, cells) in enumerate(rows) if not _is_heading(cells, usual)), len(rows) - 1)
    header, body = rows[start - 1][1] if start else [], rows[start:]
    if len(body) > 1 and _numbers_the_columns(body, frame_lengths):
        header, body = body[0][1], body[1:]
    width = max(_filled_width(cells) for _, cells in body)
    cut = (
        width >= min(frame_lengths, default=np.inf)
        and len(body) > 1
        and _filled_width(body[-1][1]) < width > len(body[-1][1])
    )
    body = _with_gaps(body, frame_lengths) if width == 1 else body[: len(body) - cut]
    for number, cells in body:
        if len(cells) < width:
            longest = next(line for line, other in body if len(other) >= width)
            raise InputError(
                f"line {number} has {len(cells)} values but line {longest} has {width}; "
                "the file may be cut off, or mix separators"
            )
    first = next(column for column in range(width) if any(cells[column] for _, cells in body))
    index, labels = None, []
    if width - first > (columns or 1) and _is_index([cells[first] for _, cells in body], header[first:width]):
        labels = [cells[first] for _, cells in body]
        numbers = [number_in(label) for label in labels]
        index = "".join(header[first : first + 1]), np.array([np.nan if n is None else n for n in numbers])
        first += 1
    values = np.array([_numbers(number, cells[first:width]) for number, cells in body])
    swapped = columns == 2 and [name[:1].casefold() for name in header[first:width]] == ["y", "x"]
    names = header[first:width] if len(header) >= width else header if len(header) == width - first else []
    return Table(values[:, ::-1] if swapped else values, names, index, cut, labels)


def _with_gaps(body: list[Row], frame_lengths: Collection[int]) -> list[Row]:
    """In a single column a lost value leaves an empty line. Other empty lines do not complete a frame."""
    lines = range(body[0][0], body[-1][0] + 1)
    if len(body) in frame_lengths or len(lines) not in frame_lengths:
        return body
    filled = dict(body)
    return [(line, filled.get(line, [""])) for line in lines]


def _without_notes(rows: list[Row]) -> list[Row]:
    """Without a last column that holds text beside every row of numbers."""
    numeric = [cells for _, cells in rows if _count_numbers(cells) > 1]
    if len(numeric) < 2 or any(number_in(cells[-1]) is not None for cells in numeric):
        return rows
    return [(number, cells[:-1] if len(cells) == len(numeric[-1]) else cells) for number, cells in rows]


def _filled_width(cells: list[str]) -> int:
    return next((len(cells) - i for i, cell in enumerate(reversed(cells)) if cell), 0)


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(cell) and number_in(cell) is not None for cell in cells[:SAMPLE_CELLS])


def _is_heading(cells: list[str], width: int) -> bool:
    """A row of the table's width with only one cell of text is data, labelled or damaged."""
    numbers, filled = _count_numbers(cells), sum(map(bool, cells[:SAMPLE_CELLS]))
    return numbers < filled and (_filled_width(cells) != width or numbers < max(filled - 1, 1))


def _counts_up(cells: list[str]) -> bool:
    first = number_in(cells[0])
    return first in (0, 1) and all(number_in(cell) == first + step for step, cell in enumerate(cells))


def _numbers_the_columns(body: list[Row], frame_lengths: Collection[int]) -> bool:
    line, cells = body[0][0], body[0][1][: _filled_width(body[0][1])]
    unnamed = not cells[0] or number_in(cells[0]) is None
    counted = cells[unnamed:]
    if not counted or not all(cell.isdecimal() for cell in counted) or not _counts_up(counted):
        return False
    if len(counted) > 2 or unnamed and _is_index([row[0] for _, row in body[1:]], []):
        return True
    fractions = all("." in cell or "e" in cell for _, row in body[1:] for cell in row if cell)
    if cells == ["0"]:  # the name that pandas gives a Series
        return fractions and len(body) not in frame_lengths
    if counted == ["0", "1"] and fractions:
        raise InputError(
            f"line {line} could be a header or the values 0 and 1; delete it, or write 0.0 and 1.0"
        )
    return False


def _is_index(cells: list[str], header: list[str]) -> bool:
    if all(number_in(cell) is None for cell in cells):
        return True
    named = bool(header) and (header[0].casefold() in _INDEX_NAMES or not header[0]) and len(header) > 1
    return named or len(cells) > 2 and _counts_up(cells)


def _numbers(line: int, cells: list[str]) -> Array:
    values = [number_in(cell) for cell in cells]
    if None in values:
        raise InputError(f"line {line} has {cells[values.index(None)][:40]!r} where a number should be")
    return np.array(values)
