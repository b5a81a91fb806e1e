"""From lines of text to cells, and from cells to numbers."""

import csv
import re
from collections import Counter

from eitshape.errors import InputError

Row = tuple[int, list[str]]  # a line number and its cells

SAMPLE_LINES, SAMPLE_CELLS = 300, 20  # enough to tell the separator, in a file of any size
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-1.#ind", "1.#qnan"}
_HASH = r"#(?!N/A|[A-Z/0]+[!?])"  # not a spreadsheet's error value
_COMMENT = re.compile(rf'^\s*"?({_HASH}|%|//|!).*|\s+({_HASH}|%\s|//).*|(?<=\d)#.*')
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.]+([eEdD][+-]?\d+)?[ijIJ]\b)")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " "})


def number_in(cell: str) -> float | complex | None:
    """NaN for a missing value, None for text."""
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        plain = cell.strip().lower()
    if plain in _MISSING or re.fullmatch(r"[+-]?nan\(\w*\)", plain):
        return float("nan")
    plain = re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", re.sub(r"(?<=\d),(?=\d)", ".", plain))
    try:
        if re.search(r"(\d|\.|nan)\*?[ij]\)?$", plain):
            return complex(re.sub(r"\*?[ij](\)?)$", r"j\1", plain).replace("+-", "-"))
        return float(plain)
    except ValueError:
        return None


def split_cells(text: str, columns: int | None) -> list[Row]:
    """`columns`, where the caller knows it, settles whether "1,5" is one number or two."""
    text = _SPACED_COMPLEX.sub(r"\1", text.translate(_SIGNS))
    lines = [(number, _COMMENT.sub("", line)) for number, line in enumerate(text.split("\n"), start=1)]
    lines = [(number, line) for number, line in lines if line.strip(" \t,;")]
    try:
        separator = _separator([line for _, line in lines[-SAMPLE_LINES:]], columns)
        rows = [(number, _split(line, separator)) for number, line in lines]
    except csv.Error:
        raise InputError("this is no table of numbers; save it as CSV") from None
    _check_decimal_marks(rows)
    return rows


def _split(line: str, separator: str | None) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    line = line if separator else " ".join(line.split())
    return [
        cell.strip() for cell in next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
    ]


def _separator(lines: list[str], columns: int | None) -> str | None:
    """The one that makes most lines into numbers. None stands for runs of spaces."""

    def score(separator: str | None) -> float:
        total = 0.0
        for line in lines:
            cells = [cell for cell in _split(line, separator)[:SAMPLE_CELLS] if cell]
            first, *rest = [number_in(cell) is not None for cell in cells] or [False]
            rest = rest[:-1] if first and rest[-1:] == [False] and len(rest) > 1 else rest  # a note
            total += all(rest) * (1 if first else 0.5 * bool(rest))  # the first may be a label
        return total

    scores = {separator: score(separator) for separator in (";", "\t", None, ",")}
    best = max(scores, key=scores.__getitem__)
    both = [
        line.strip()
        for line in lines
        if re.fullmatch(r"\s*[+-]?\d+,\d\S*\s*", line) and number_in(line) is not None
    ]
    if not both or scores[","] < scores[best]:
        return best
    if best == "," or columns == 2:
        return ","
    if any(
        re.search(r",0\d|^-0,|,\d+[eEdD]", line) or "," not in line
        for line in lines
        if number_in(line) is not None
    ):
        return None
    raise InputError(
        f"{both[0]!r} could be one number with a decimal comma, or two whole numbers; "
        "save the file with decimal points, or with semicolons between the columns"
    )


def _check_decimal_marks(rows: list[Row]) -> None:
    marks: Counter[str] = Counter()
    for _, cells in rows:
        joined = " ".join(cells)
        if "," in joined or not marks["."]:
            marks.update(
                mark for mark in ",." if any(mark in c and number_in(c) is not None for c in cells[-3:])
            )
    if marks[","] and marks["."]:
        raise InputError(
            "numbers have both commas and points, so one may mark thousands; save them without it"
        )
