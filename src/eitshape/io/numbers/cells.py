"""From lines of text to cells, and from cells to numbers."""

import csv
import re
from collections import Counter

from eitshape.common.errors import InputError

Row = tuple[int, list[str]]  # a line number and its cells

SAMPLE_LINES, SAMPLE_CELLS = 300, 64  # enough to tell the layout, in a file of any size
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-1.#ind", "1.#qnan"}
_HASH = r"#(?!N/A|[A-Z/0]+[!?])"  # not a spreadsheet's error value
_COMMENT = re.compile(rf'^\s*"?({_HASH}|%|//|!).*|\s+({_HASH}|%\s|//).*|(?<=\d)#.*')
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.]+([eEdD][+-]?\d+)?[ijIJ]\b)")
_FRACTION = re.compile(r"[+-]?\d*[.,]\d{3}|\D?\d?\D?\d*\.\d{3}")
_LABEL = re.compile(r"(.*?[:=>]|[^\W\d].*?\s)\s*[\[{]?\s*([+-]?[\d.,]+(?:[eE][+-]?\d+)?)")
_BRACKETS = re.compile(r"^\s*[\[{]+(?=\s*[+-]?[\d.])|(?<=[\d.,\s])[\]}]+(?=[,;]?\s*$)")
_CLOCK = r"\d{1,2}:\d\d:\d\d([.,:]\d+)?"
# What a serial monitor puts before each line: "12:00:00.000 -> ", or "[2024-01-31 12:00:00] ".
_STAMP = re.compile(rf"(?m)^[ \t]*({_CLOCK} ?-?>|\[([\d./-]+[ T])?{_CLOCK}\](?![,;\t]))[ ]*")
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


def looks_numeric(cell: str) -> bool:
    """Whether a cell begins like a measured value, even if the rest is damaged."""
    return _FRACTION.match(cell) is not None


def count_numbers(cells: list[str]) -> int:
    return sum(bool(cell) and number_in(cell) is not None for cell in cells[:SAMPLE_CELLS])


def filled_width(cells: list[str]) -> int:
    return next((len(cells) - i for i, cell in enumerate(reversed(cells)) if cell), 0)


def split_cells(text: str, columns: int | None) -> list[Row]:
    """`columns`, where the caller knows it, settles whether "1,5" is one number or two."""
    text = _SPACED_COMPLEX.sub(r"\1", text.translate(_SIGNS))
    if ":" in text:
        text = _STAMP.sub("", text)
    lines = [(number, _COMMENT.sub("", line)) for number, line in enumerate(text.split("\n"), start=1)]
    if "]" in text or "}" in text:  # a list, as a program prints it
        lines = [(number, _BRACKETS.sub("", line)) for number, line in lines]
    lines = [(number, line) for number, line in lines if line.strip(" \t,;")]
    try:
        separator = _separator([line for _, line in lines[-SAMPLE_LINES:]], columns)
        rows = [(number, _split(line, separator)) for number, line in lines]
    except csv.Error:
        raise InputError("this is no table of numbers; save it as CSV") from None
    rows = _with_labels_apart(rows)
    _check_decimal_marks(rows)
    return rows


def comment_above(text: str, line: int) -> list[str]:
    """The words of a comment just above a line, which may be the names of its columns."""
    above = [words for words in text.split("\n", line - 1)[:-1] if words.strip()]
    if not above or not _COMMENT.match(above[-1]):
        return []
    words = above[-1].strip('#%/! \t"')
    return [
        word.strip()
        for word in re.split(r"[,;\t]" if re.search(r"[,;\t]", words) else r" +(?![ \[(])", words)
    ]


def _with_labels_apart(rows: list[Row]) -> list[Row]:
    """In `Data: 1.5; 2.5` the first cell holds a label and a value. The labels stay if every row has one."""
    numeric = {
        number: _label_apart(cells) for number, cells in rows if len(cells) > 1 and count_numbers(cells[1:2])
    }
    if not any(numeric.values()):
        return rows
    kept = slice(None) if all(numeric.values()) else slice(1, None)
    return [(n, numeric[n][kept] + cells[1:] if numeric.get(n) else cells) for n, cells in rows]


def _label_apart(cells: list[str]) -> list[str]:
    found = _LABEL.fullmatch(cells[0])
    if (
        found is None or number_in(found[2]) is None or re.fullmatch(r"(.*\D)?\d\d?:", found[1])
    ):  # a time of day
        return []
    # In `frame 3, 1.5, 2.5` the whole number belongs to the label.
    counts = found[2].isdecimal() and (found[1].endswith(" ") or not cells[1].lstrip("+-").isdecimal())
    return [] if counts else [found[1].strip(" :=>"), found[2]]


def _split(line: str, separator: str | None) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    line = line if separator else " ".join(line.split())
    return [
        cell.strip() for cell in next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
    ]


def _separator(lines: list[str], columns: int | None) -> str | None:
    """The one that makes most lines into numbers. None stands for runs of spaces."""

    scores = {
        separator: sum(_score(_split(line, separator)) for line in lines)
        for separator in (";", "\t", None, ",")
    }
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


def _score(cells: list[str]) -> float:
    """1 for a line of numbers, and half if a label comes first. A remark may come last."""
    are_numbers = [number_in(cell) is not None for cell in cells[:SAMPLE_CELLS] if cell]
    has_label = are_numbers[:1] == [False]
    values = are_numbers[has_label:]
    if len(values) > 2 and not values[-1]:
        values.pop()
    if not values or not all(values):
        return 0.0
    return 0.5 if has_label else 1.0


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
