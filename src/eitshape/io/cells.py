"""From lines of text to cells, and from cells to numbers."""

import csv
import re
from collections import Counter

from eitshape.errors import InputError

Row = tuple[int, list[str]]  # a line number and its cells

_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_COMMENT = re.compile(r"^\s*\"?(#(?!N/A)|%|//|!).*|\s+(#(?!N/A)|%\s|//).*|(?<=\d)#.*")
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.]+([eEdD][+-]?\d+)?[ijIJ]\b)")
_DECIMAL_COMMA = re.compile(
    r"[+-]?\d+(,\d+)?([eEdD][+-]?\d+)?([+-]\d+(,\d+)?([eEdD][+-]?\d+)?)?[ij]?|nan", re.I
)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " "})


def number_in(cell: str) -> float | complex | None:
    """NaN for a missing value, None for text."""
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        plain = cell.strip().lower()
    if plain in _MISSING:
        return float("nan")
    plain = re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", plain.replace(",", "."))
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
    sample = [line for _, line in lines[-200:] if not re.search(r"[a-z]{4}", line[-12:], re.I)]
    separator = _separator(sample or [line for _, line in lines[-200:]], columns)
    try:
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
    """None stands for runs of spaces."""
    lines = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    numeric = [line for line in lines if re.search(r"(^|[\s,;])[+-]?[\d.,]*\d\S*[\s,;]*$", line)] or lines

    def common(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in numeric) > len(numeric)

    if common(";"):
        return ";"
    if common(r"\t") and not common(r",\s|\s,"):
        return None if common(r"\d +[+-]?\d|^\t.*\t\t|\d\t\t+[+-]?\d.*\t\t") else "\t"
    with_commas = [line for line in numeric if "," in line]
    if not with_commas or all(re.search(r"[a-z]{2}", line, re.I) for line in with_commas) and not common(","):
        return None
    words = [line.split() for line in with_commas if not re.search(r"[a-z]{4}", line, re.I)]
    if not words or not all(
        _DECIMAL_COMMA.fullmatch(word) for line in words for word in line[len(line) > 1 :]
    ):
        return ","
    if any(len(line) > 1 for line in words):
        return None if not any(line[0].endswith(",") for line in words) else ","
    if columns == 2:
        return ","
    if len(with_commas) < len(numeric) - 1 or any(
        re.search(r",0\d|^-0,|,\d+[eEdD]", line[0]) for line in words
    ):
        return None
    raise InputError(
        f"{words[0][0]!r} could be one number with a decimal comma, or two whole numbers; "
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
