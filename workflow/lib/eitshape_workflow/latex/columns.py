"""The columns of a LaTeX table, with an upper estimate of the room that each takes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from eitshape_workflow.latex.characters import escaped
from eitshape_workflow.latex.digits import Estimate

# Points, in Computer Modern at 8 pt, rounded up.
_WIDTHS = (
    dict.fromkeys("il.,:;'!|[]", 2.4)
    | dict.fromkeys(" fjtrsI()-_", 3.45)
    | dict.fromkeys("0123456789acegoz", 4.3)
)
_WIDTHS |= dict.fromkeys("bdhknpquvxy/*?$", 4.75) | dict.fromkeys("mMW%", 8.8)
OTHER_WIDTH, POWER_WIDTH = 7.1, 8.5  # of any other letter, and what a power of ten adds to its digits
TIME_WIDTH = 44.0  # so that the layout of a table does not depend on the machine's speed
MOST_LINES = 8  # of one cell


@dataclass(frozen=True)
class Cell:
    lines: Sequence[str]  # in LaTeX
    width: float

    def latex(self, side: str, anchor: str) -> str:
        if len(self.lines) == 1:
            return self.lines[0]
        return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}" + r"\\".join(self.lines) + r"\end{tabular}"


@dataclass(frozen=True)
class Column:
    """A value is a text, a number or an `Estimate`. The keys of a table are repeated in each of its parts."""

    heading: str
    values: Sequence[Any]
    is_key: bool = False
    is_time: bool = False

    def set_within(self, text_width: float) -> "TypesetColumn":
        """Breaks the texts into lines of this width. The heading may also be as wide as the values."""
        cells = [_cell_of(value, text_width) for value in self.values]
        width = TIME_WIDTH if self.is_time else max((cell.width for cell in cells), default=0)
        heading = _text_cell(self.heading, max(width, text_width / 2))
        side = "l" if any(isinstance(value, str) for value in self.values) else "r"
        return TypesetColumn(heading, cells, max(width, heading.width), side, self.is_key)


@dataclass(frozen=True)
class TypesetColumn:
    heading: Cell
    cells: Sequence[Cell]
    width: float
    side: str
    is_key: bool


def width_of(text: str) -> float:
    """Returns the points that a plain text takes at most."""
    shown = "".join(code if (code := escaped(char)).startswith("(U+") else char for char in text)
    return sum(_WIDTHS.get(char, OTHER_WIDTH) for char in shown)


def _cell_of(value: Any, text_width: float) -> Cell:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return Cell([f"${value}$"], _number_width(str(value)))
    if isinstance(value, Real) and not isinstance(value, bool):
        value = Estimate(float(value))
    if isinstance(value, Estimate):
        return Cell([value.latex()], _number_width(str(value)))
    return _text_cell(str(value), text_width)


def _number_width(text: str) -> float:
    return width_of(text.replace("-", "−")) + POWER_WIDTH * text.count("e")


def _text_cell(text: str, width: float) -> Cell:
    """Breaks a text at spaces and punctuation, and within a word only if that is too long for a line."""
    lines = [""]
    for word in re.split(r"(?<=[ _/])|(?=\()|(?<=,)(?! )", text):
        for part in word if width_of(word.rstrip()) > max(width, 12 * OTHER_WIDTH) else [word]:
            if lines[-1] and width_of((lines[-1] + part).rstrip()) > width:
                lines.append("")
            lines[-1] += part
    lines = [line.strip() for line in lines]
    if len(lines) > MOST_LINES:
        lines = [*lines[: MOST_LINES - 2], "…", lines[-1]]
    return Cell(list(map(escaped, lines)), max(map(width_of, lines)))
