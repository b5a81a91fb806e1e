"""Turns any text into LaTeX that compiles with pdfLaTeX and no package."""

import re
import unicodedata

_SPECIAL = {char: f"\\{char}" for char in "#$%&_{}"} | {"[": "{[}", "*": "{*}", "`": r"\`{}"}
_SPECIAL |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''"}
_SPECIAL |= {"<": "$<$", ">": "$>$", "|": "$|$", "±": r"$\pm$", "²": "$^2$"}
_SPECIAL |= {"µ": r"$\mu$", "°": r"$^\circ$", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "−": "$-$"}
_SPECIAL |= {"–": "--", "—": "---", "’": "'", "‘": "`", "“": "``", "”": "''", "³": "$^3$", "·": r"$\cdot$"}
_SPECIAL |= {"≈": r"$\approx$", "→": r"$\to$", "∞": r"$\infty$", "…": r"\dots{}", "ı": r"\i{}", "\xa0": "~"}
_LATIN = set("ßæÆøØœŒłŁ")
# The commands for the accents that the default font encoding has.
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc")
)
_GREEK_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}


def escaped(text: str) -> str:
    parts = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # two hyphens must not become a dash
    return "{}".join("".join(map(_character, part)) for part in parts)


def _character(char: str) -> str:
    if char.isascii():
        return _SPECIAL.get(char, char if char.isprintable() else " ")
    if char not in _SPECIAL and (kind := unicodedata.decomposition(char)).startswith(("<sub>", "<super>")):
        inner = escaped(unicodedata.normalize("NFKC", char))
        return rf"\textsubscript{{{inner}}}" if "sub" in kind else rf"\textsuperscript{{{inner}}}"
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
