"""Tables for LaTeX's package booktabs. Any text compiles with pdfLaTeX and no other package."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

_SPECIAL = {char: f"\\{char}" for char in "#$%&_{}"} | {"[": "{[}", "*": "{*}", "`": r"\`{}"}
_SPECIAL |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''"}
_SPECIAL |= {"<": "$<$", ">": "$>$", "|": "$|$", "±": r"$\pm$", "²": "$^2$"}
_SPECIAL |= {"µ": r"$\mu$", "°": r"$^\circ$", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "−": "$-$"}
_SPECIAL |= {"–": "--", "—": "---", "’": "'", "‘": "`", "“": "``", "”": "''", "³": "$^3$", "·": r"$\cdot$"}
_SPECIAL |= {"≈": r"$\approx$", "→": r"$\to$", "∞": r"$\infty$", "…": r"\dots{}", "ı": r"\i{}", "\xa0": "~"}
DIGITS = 3  # significant ones
SPAN = 1000  # the numbers of a column that differ by more are written with powers of ten
_LATIN = set("ßæÆøØœŒłŁ")
# The commands for the accents that the default font encoding has.
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc")
)
_GREEK_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}


def tabular(header: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> str:
    """A cell is text, a number, or a pair of a number and its ±. The `note` stands below the table."""
    columns = [_column(list(cells)) for cells in zip(*rows)]
    lines = [
        " & ".join(cells) + r" \\" for cells in (map(escaped, header), *zip(*(cells for _, cells in columns)))
    ]
    alignment = "".join(side for side, _ in columns) or "l" * len(header)
    top = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    below = [
        rf"\multicolumn{{{len(header)}}}{{l}}{{\footnotesize {escaped(line)}}} \\"
        for line in textwrap.wrap(note, 90)
    ]
    return "\n".join([*top, lines[0], r"\midrule", *lines[1:], r"\bottomrule", *below, r"\end{tabular}", ""])


def escaped(text: str) -> str:
    parts = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # two hyphens must not become a dash
    return "{}".join("".join(map(_character, part)) for part in parts)


def _column(cells: list[Any]) -> tuple[str, list[str]]:
    """The numbers of a column share one format, so that their points align."""
    pairs = [cell if isinstance(cell, tuple) else (cell,) for cell in cells]
    if all(isinstance(cell, Integral) for cell in cells):
        return "r", [f"${cell}$" for cell in cells]
    if not all(isinstance(pair[0], Real) for pair in pairs):
        return "l", [_number(cell, None) if isinstance(cell, float) else escaped(str(cell)) for cell in cells]
    sizes = [abs(pair[0]) for pair in pairs if math.isfinite(pair[0]) and pair[0]] or [1.0]
    decimals: int | None = max(DIGITS - 1 - math.floor(math.log10(min(sizes))), 0)
    if max(sizes) > 1e5 or max(sizes) < 1e-3 or min(sizes) < max(sizes) / SPAN:
        decimals = None
    shown = ([_number(value, decimals) for value in pair if math.isfinite(value)] for pair in pairs)
    return "r", [r" $\pm$ ".join(parts) or "--" for parts in shown]


def _number(value: float, decimals: int | None) -> str:
    """Without `decimals`, with a power of ten."""
    if not math.isfinite(value):
        return "--"
    if decimals is not None or value == 0:
        return f"${value:.{decimals or 0}f}$"
    mantissa, exponent = f"{value:.{DIGITS - 1}e}".split("e")
    return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$"


def _character(char: str) -> str:
    if char.isascii():
        return _SPECIAL.get(char, char if char.isprintable() else " ")
    base, *marks = list(unicodedata.normalize("NFD", char))
    if char in _SPECIAL or char in _LATIN:
        return _SPECIAL.get(char, char)
    if base.isascii() and marks and set(marks) <= _ACCENTS.keys():
        if ord(char) < 0x100:
            return char
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    greek = re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, "").replace("LAMDA", "LAMBDA")
    )
    if greek and "α" <= char <= "ω" and greek[2] != "OMICRON":
        return f"$\\{greek[2].lower()}$"
    if greek and greek[1] == "CAPITAL" and greek[2].title() in _GREEK_CAPITALS:
        return f"$\\{greek[2].title()}$"
    return f"(U+{ord(char):04X})"
