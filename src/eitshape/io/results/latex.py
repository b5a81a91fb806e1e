"""Tables for LaTeX's package booktabs. Any text compiles with pdfLaTeX and no other package."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

_SPECIAL = {char: f"\\{char}" for char in "#$%&_{}"} | {"-": "-{}", "[": "{[}", "*": "{*}", "`": r"\`{}"}
_SPECIAL |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''"}
_SPECIAL |= {"<": "$<$", ">": "$>$", "|": "$|$", "±": r"$\pm$", "²": "$^2$"}
_LATIN = set("ßæÆøØœŒłŁ")
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a\u0327")  # which the default font encoding has
_GREEK_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}


def tabular(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    body = [list(row) for row in rows]
    numeric = [all(isinstance(row[place], Real) for row in body) for place in range(len(header))]
    lines = [" & ".join(map(_cell, row)) + r" \\" for row in (header, *body)]
    columns = "".join("r" if is_numeric else "l" for is_numeric in numeric)
    top = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*top, lines[0], r"\midrule", *lines[1:], r"\bottomrule", r"\end{tabular}", ""])


def escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _cell(value: object) -> str:
    if isinstance(value, Integral):
        return str(value)
    if not isinstance(value, Real):
        return escaped(str(value))
    if not math.isfinite(value):
        return "--"
    number = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{value:.3g}")
    return f"${number}$"


def _character(char: str) -> str:
    if char.isascii():
        return _SPECIAL.get(char, char if char.isprintable() else " ")
    base, *marks = list(unicodedata.normalize("NFD", char))
    if char in _SPECIAL or char in _LATIN or base.isascii() and set(marks) <= _ACCENTS and ord(char) < 0x100:
        return _SPECIAL.get(char, char)
    greek = re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, "").replace("LAMDA", "LAMBDA")
    )
    if greek and "α" <= char <= "ω" and greek[2] != "OMICRON":
        return f"$\\{greek[2].lower()}$"
    if greek and greek[1] == "CAPITAL" and greek[2].title() in _GREEK_CAPITALS:
        return f"$\\{greek[2].title()}$"
    return f"(U+{ord(char):04X})"
