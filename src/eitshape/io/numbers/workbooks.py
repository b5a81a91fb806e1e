"""The sheets of Excel workbooks, old and new, as rows of cells."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_SHEET_BYTES
from eitshape.io.numbers.cells import Row, count_numbers

EXCEL_97 = b"\xd0\xcf\x11\xe0"
Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def sheet_rows(path: Path, name: str | None, old: bool) -> list[Row]:
    """Those of the named sheet, or of the only one that holds numbers."""
    found = {}
    for title, values in _old_sheets(path) if old else _new_sheets(path):
        if name not in (None, title):
            continue
        cells = (["" if value is None else str(value).strip() for value in row] for row in values)
        rows = [(n, row) for n, row in enumerate(cells, 1) if any(row) and not row[0].startswith(("# ", "%"))]
        if any(count_numbers(row) for _, row in rows):
            width = max(len(row) for _, row in rows)
            found[title] = [(number, row + [""] * (width - len(row))) for number, row in rows]
    if len(found) > 1:
        raise InputError(
            f"several sheets hold numbers; pick one with {path.name}:SHEET from {', '.join(found)}"
        )
    if not found:
        raise InputError("no sheet " + (f"named {name!r} " if name else "") + "holds numbers")
    return next(iter(found.values()))


def _new_sheets(path: Path) -> Sheets:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_SHEET_BYTES:
            raise InputError(f"the workbook unpacks to over {MAX_SHEET_BYTES // 2**20} MiB; save it as CSV")
    with path.open("rb") as stream:
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            yield sheet.title, sheet.values


def _old_sheets(path: Path) -> Sheets:
    import xlrd

    def value_of(cell: xlrd.sheet.Cell) -> object:
        """Errors and truth values are stored as small numbers, and whole numbers as floats."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return str(cell.value).removesuffix(".0") if cell.ctype == xlrd.XL_CELL_NUMBER else cell.value

    for sheet in xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO()).sheets():
        yield sheet.name, (map(value_of, row) for row in sheet.get_rows())
