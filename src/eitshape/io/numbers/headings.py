"""The lines of a table that hold no data: titles, names, units, and markers between blocks."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import groupby

from eitshape.common.errors import InputError
from eitshape.io.numbers.cells import SAMPLE_CELLS, Row, count_numbers, filled_width, looks_numeric, number_in

FEW_COLUMNS = 8  # a row that counts up over more is no data
MOST_ELECTRODES = 256
_UNIT = re.compile(
    r"(in )?[\[(]?([numkµμ]?(v|a|s|ω|ohms?|hz|volts?|amps?)([ _]?(rms|pp))?|sec|min|deg(rees?)?|rad|°c?"
    r"|[cm]?m|ohm.?m|-+|%|a\.u\.|counts?|lsb|units?)?[\])]?"
)


def is_heading(cells: list[str], width: int) -> bool:
    """A row of the table's width that is mostly numbers is data, labelled or damaged."""
    sample = [cell for cell in cells[:SAMPLE_CELLS] if cell]
    if count_numbers(sample) == len(sample):
        return False
    if filled_width(cells) != width:
        return True
    numeric = sum(number_in(cell) is not None or looks_numeric(cell) for cell in sample)
    return numeric < max(len(sample) - 1, 1) and 2 * sum(map(looks_numeric, sample)) < len(sample)


def names_and_units(headings: list[Row], width: int) -> tuple[list[str], list[str]]:
    """From the lines above the data. The names stand in the last, unless that holds units."""
    lines: list[list[str]] = [[], [], *(cells for _, cells in headings)]
    above, last = lines[-2:]
    if filled_width(above) >= width and all(_UNIT.fullmatch(cell.casefold()) for cell in last):
        return above, last if len(last) >= width else []
    return last, []


def without_markers(headings: list[Row], body: list[Row], width: int) -> tuple[list[list[Row]], list[str]]:
    """The blocks that lines of text part, as a serial log has them; and warnings about incomplete ones."""
    is_marker = [number_in(cells[0]) is None or len(cells) != width for _, cells in body]
    is_marker = [unusual and is_heading(cells, width) for unusual, (_, cells) in zip(is_marker, body)]
    markers = [row for row, marks in zip(body, is_marker) if marks]
    if not markers:
        return [body], []
    runs = groupby(zip(body, is_marker), key=lambda pair: pair[1])
    blocks = [[row for row, _ in run] for marks, run in runs if not marks]
    lines = max(map(len, blocks), default=0)
    whole = [len(block) == lines and _is_complete(block, width) for block in blocks]
    wordings = Counter(_wording(cells) for _, cells in [*headings, *markers])
    strays = [row for row in markers if wordings[_wording(row[1])] < 2]
    if len(markers) == 1 and width > 1 and all(whole) and not any(map(looks_numeric, markers[0][1])):
        strays = []
    if strays or not any(whole) or not all(whole[1:-1]):
        number, cells = (strays or markers)[0]
        raise InputError(
            f"line {number} has {' '.join(cells).strip()[:40]!r} where numbers should be. Such lines may "
            "part equal blocks; otherwise delete them, or begin them with #"
        )
    warnings = [
        f"Lines {block[0][0]} to {block[-1][0]} are a block that is cut off, and are left out."
        for block, complete in zip(blocks, whole)
        if not complete
    ]
    return [block for block, complete in zip(blocks, whole) if complete], warnings


def _is_complete(block: list[Row], width: int) -> bool:
    return min(len(block[0][1]), len(block[-1][1])) >= width


def _wording(cells: list[str]) -> str:
    return re.sub(r"[\W\d]+", "", "".join(cells))


def counts_up(cells: list[str]) -> bool:
    first = number_in(cells[0])
    return first in (0, 1) and all(number_in(cell) == first + step for step, cell in enumerate(cells))


def numbers_the_columns(body: list[Row], named: bool, frame_lengths: Collection[int]) -> bool:
    """Whether the first row is 0, 1, 2, … as a header. The columns may already be `named`."""
    line, cells = body[0][0], body[0][1][: filled_width(body[0][1])]
    has_corner = not cells[0] or number_in(cells[0]) is None
    counted = cells[has_corner:]
    if not counted or not all(cell.isdecimal() for cell in counted) or not counts_up(counted):
        return False
    if len(counted) > FEW_COLUMNS:
        return True
    if named:
        return False
    labels = [row[0] for _, row in body[1:]]
    if has_corner and (
        len(counted) > 2 or not count_numbers(labels) or len(labels) > 2 and counts_up(labels)
    ):
        return True
    others = {cell for _, row in body[1:] for cell in row if cell}
    if len(counted) > 2:  # a list of electrodes often begins so
        are_electrodes = all(cell.isdecimal() and float(cell) <= MOST_ELECTRODES for cell in others)
        return not are_electrodes or counted[0] == "0" and "0" not in others
    fractions = all("." in cell or "e" in cell for cell in others)
    if cells == ["0"]:  # the name that pandas gives a Series
        return fractions and len(body) not in frame_lengths
    if counted == ["0", "1"] and fractions:
        raise InputError(
            f"line {line} could be a header or the values 0 and 1; delete it, or write 0.0 and 1.0"
        )
    return False
