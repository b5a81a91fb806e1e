"""Sets a table in as many parts as the width and the height of a page ask for."""

from collections.abc import Iterator, Sequence
from math import ceil

from eitshape_workflow.latex.characters import escaped
from eitshape_workflow.latex.columns import Column, TypesetColumn, width_of

PAGE_WIDTH = 330  # points: the text of an `article`, less a paragraph's indent
PAGE_LINES = 50  # of 9.5 points, which leaves a page room for a caption
RULE_LINES = 3  # that the rules of a part take, with the space below it
COLUMN_GAP, NOTE_WIDTH = 8, 228  # points; the second fits a column of a page with two
TEXT_WIDTHS = (170, 110, 75, 50)  # the first with which the table fits is taken
WIDTH_IN_PARTS = 75  # of the texts of a table that fits with none of these
FLOATS_AT_ONCE = 10  # LaTeX fails if too many wait for their page

_FONT = rf"\fontsize{{8}}{{9.5}}\selectfont\setlength{{\tabcolsep}}{{{COLUMN_GAP // 2}pt}}%"
# A float cannot break across pages, so within `table` or `table*` this ends it and begins another.
_BREAK_MACRO = r"""\gdef\eitshapeFloat{table}\gdef\eitshapeWideFloat{table*}%
\gdef\eitshapeBreak#1{\def\eitshapeNext{\medskip}\ifnum\currentgrouptype=4
\expandafter\ifx\csname @currenvir\endcsname\eitshapeFloat
\def\eitshapeNext{\end{table}#1\begin{table}[p]}\fi
\expandafter\ifx\csname @currenvir\endcsname\eitshapeWideFloat
\def\eitshapeNext{\end{table*}#1\begin{table*}[p]}\fi
\fi\eitshapeNext}%"""

Block = list[TypesetColumn]  # columns that fit side by side


def tabular(columns: Sequence[Column], note: str = "") -> str:
    """Returns a table with a `note` below it. One that fits a page is a single box."""
    note_lines = ceil(width_of(note) / (0.85 * NOTE_WIDTH))
    room = max(PAGE_LINES - note_lines, PAGE_LINES // 2)
    parts = [(block, rows) for block in _blocks_of(columns) for rows in _runs_of(block, room)]
    boxes = [_box(*part, note if part is parts[-1] else "") for part in parts]
    lines = [r"% Needs \usepackage{booktabs}."]
    if len(boxes) == 1:
        return "\n".join([*lines, boxes[0], ""])
    lines.append(_BREAK_MACRO)
    used = pages = 0
    for part, box in zip(parts, boxes):
        height = _height_of(*part)
        if used + height > room and used:
            used, pages = 0, pages + 1
            lines.append(
                r"\eitshapeBreak{\clearpage}" if pages % FLOATS_AT_ONCE == 0 else r"\eitshapeBreak{}"
            )
        elif used:
            lines.append(r"\medskip")
        used += height
        lines += [r"\par{\centering", box, r"\par}"]
    return "\n".join([*lines, ""])


def _blocks_of(columns: Sequence[Column]) -> list[Block]:
    """Splits a table that is too wide. Each block repeats the keys, or else the numbers of the lines."""
    for text_width in TEXT_WIDTHS:
        whole = [column.set_within(text_width) for column in columns]
        if _width_of(whole) <= PAGE_WIDTH:
            return [whole]
    whole = [column.set_within(WIDTH_IN_PARTS) for column in columns]
    keys, others = ([column for column in whole if column.is_key is kind] for kind in (True, False))
    if not others or _width_of([*keys, max(others, key=lambda column: column.width)]) > PAGE_WIDTH:
        numbers = Column("line", range(1, len(columns[0].values) + 1))
        keys, others = [numbers.set_within(WIDTH_IN_PARTS)], whole
    blocks = [list(keys)]
    for column in others:
        if _width_of([*blocks[-1], column]) > PAGE_WIDTH:
            blocks.append(list(keys))
        blocks[-1].append(column)
    return blocks


def _width_of(block: Block) -> float:
    return sum(column.width for column in block) + COLUMN_GAP * (len(block) - 1)


def _runs_of(block: Block, room: int) -> Iterator[range]:
    """Splits the rows of a block into runs of about equal height, each of which has `room` lines at most."""
    count, top = len(block[0].cells), _height_of(block, range(0))
    heights = [_height_of(block, range(row, row + 1)) - top for row in range(count)]
    even = sum(heights) / max(ceil(sum(heights) / (room - top)), 1)
    start = used = 0
    for row, height in enumerate(heights):
        if used >= even or used + height > room - top:
            yield range(start, row)
            start, used = row, 0
        used += height
    yield range(start, count)


def _height_of(block: Block, rows: range) -> int:
    heading = max(len(column.heading.lines) for column in block)
    return RULE_LINES + heading + sum(max(len(column.cells[row].lines) for column in block) for row in rows)


def _box(block: Block, rows: range, note: str) -> str:
    heading = " & ".join(column.heading.latex(column.side, "b") for column in block)
    body = [
        " & ".join(column.cells[row].latex(column.side, "t") for column in block) + r" \\" for row in rows
    ]
    sides = "".join(column.side for column in block)
    lines = [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", heading + r" \\", r"\midrule", *body]
    lines += [r"\bottomrule", r"\end{tabular}%"]
    if note:
        below = rf"\tabularnewline\parbox{{{NOTE_WIDTH}pt}}{{\smallskip\centering {_breakable(note)}}}"
        lines = [r"\begin{tabular}{@{}c@{}}", *lines, below, r"\end{tabular}%"]
    return "\n".join(["{" + _FONT, *lines, "}%"])


def _breakable(note: str) -> str:
    """Escapes a note, and lets a line end within a word that is as long as a line."""
    return " ".join(
        r"\allowbreak{}".join(map(escaped, word)) if width_of(word) > 0.9 * NOTE_WIDTH else escaped(word)
        for word in note.replace(" %", "\N{NO-BREAK SPACE}%").split(" ")
    )
