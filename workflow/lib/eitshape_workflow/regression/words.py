"""Compares texts: their words exactly, and the numbers in them within the tolerance."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher

from eitshape_workflow.regression.tables import ABSOLUTE, RELATIVE

# Not the digits in a name, such as v1.2, or in a version, such as 1.2.3.
_NUMBER = re.compile(r"(?<![\w.])(-?(?:\d+\.\d+|\.\d+|\d+)(?:[eE][-+]?\d{1,3})?)(?!\.?\d)")
_LINE_BREAKS = re.compile(r"\\begin\{tabular\}\S*?@\{\}\}|\\end\{tabular\}|\\\\")  # within a cell
_POWER_OF_TEN = re.compile(r"(?<=\d) ?\\(?:cdot|times) ?10\^\{(-?\d+)\}")


@dataclass(frozen=True)
class Rounding:
    """The allowance for numbers that we print from a table, which is itself compared.

    Such a number may also tip by one in its last digit, and move by `slack`.
    """

    slack: float = 0
    has_whole_means: bool = False  # a whole number may be a rounded mean, and no count


def words_agree(new: str, old: str, rounding: Rounding | None = None) -> bool:
    """Tells whether two texts say the same. Whole numbers are counts or names, and must be equal."""
    if new == old:
        return True
    new_parts, old_parts = _parts_of(new), _parts_of(old)
    if new_parts[::2] != old_parts[::2]:
        return False
    size = 0.0
    for words, now, then in zip(old_parts[::2], new_parts[1::2], old_parts[1::2]):
        # A spread that we print moves with the numbers of its mean, which may each move by the tolerance.
        is_spread = rounding is not None and ("±" in words or r"\pm" in words)
        size = max(abs(float(then)), size if is_spread else 0)
        allowed = RELATIVE * size
        if rounding is not None:
            allowed += max(_last_digit(now), _last_digit(then)) * 1.001
            allowed += ABSOLUTE["dice"] if "Dice" in words else rounding.slack
        are_whole = now.lstrip("-").isdecimal() and then.lstrip("-").isdecimal()
        are_whole &= rounding is None or not rounding.has_whole_means
        if now != then and (are_whole or not abs(float(now) - float(then)) <= allowed):
            return False
    return True


def without_numbers(text: str) -> str:
    return _NUMBER.sub("#", text)


def _parts_of(text: str) -> list[str]:
    """Splits a text into words and numbers by turns, without its spaces."""
    parts = _NUMBER.split(_POWER_OF_TEN.sub(r"e\1", text.replace("−", "-")))
    return [" ".join(part.split()) for part in parts]


def _last_digit(number: str) -> float:
    return float(f"1e{Decimal(number).as_tuple().exponent}")


def changed_lines(new: str, old: str) -> list[tuple[int, str, str]]:
    """Lists the lines of a text that differ: the number of each, what it was and what it is."""
    return list(_differing_lines(new.rstrip().splitlines(), old.rstrip().splitlines()))


def _differing_lines(new: list[str], old: list[str]) -> Iterator[tuple[int, str, str]]:
    if len(new) == len(old):
        yield from (
            (number, *pair) for number, pair in enumerate(zip(old, new), 1) if not words_agree(*pair[::-1])
        )
        return
    old_words, new_words = (list(map(without_numbers, lines)) for lines in (old, new))
    for action, old_start, old_end, start, end in SequenceMatcher(None, old_words, new_words).get_opcodes():
        if action != "equal":
            yield start + 1, "\n".join(old[old_start:old_end]), "\n".join(new[start:end])
            continue
        for number, then, now in _differing_lines(new[start:end], old[old_start:old_end]):
            yield start + number, then, now


def changed_latex_rows(new: str, old: str, timed: Collection[str]) -> list[tuple[int, str, str]]:
    """Lists the lines that differ in one of our LaTeX tables, but for columns with a `timed` heading."""
    new_lines, old_lines = new.splitlines(), old.splitlines()
    timed = [heading.replace(" ", "") for heading in timed]
    if len(new_lines) != len(old_lines):
        return changed_lines(new, old)
    headings: list[str] = []
    changes = []
    for number, (then, now) in enumerate(zip(old_lines, new_lines), start=1):
        cells, old_cells = _cells_of(now), _cells_of(then)
        if number > 1 and old_lines[number - 2] == r"\toprule":  # each part of a wide table has its own
            headings = [_LINE_BREAKS.sub("", cell).replace(" ", "") for cell in old_cells]
        if len(cells) == len(old_cells) == len(headings):
            agrees = all(
                _cells_agree(*column) for column in zip(cells, old_cells, headings) if column[2] not in timed
            )
        else:
            agrees = words_agree(
                now, then, Rounding(has_whole_means=True) if then.startswith(r"\newcommand") else None
            )
        if not agrees:
            changes.append((number, then, now))
    return changes


def _cells_of(line: str) -> list[str]:
    return line.removesuffix(r" \\").split(" & ")


def _cells_agree(new: str, old: str, heading: str) -> bool:
    if not old.startswith("$"):  # a name, and no number
        return words_agree(new, old)
    is_mean = r"\pm" in old or "[" in old
    return words_agree(new, old, Rounding(ABSOLUTE["dice"] if "Dice" in heading else 0, is_mean))
