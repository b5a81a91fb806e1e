"""What the name of a column says that it holds."""

import re

import numpy as np

from eitshape.common.arrays import Array

_PLUS, _MINUS = r"(\+|p|pos|plus|positive|hi|high|1)", r"(-|n|m|neg|minus|negative|lo|low|2)"
_DRIVE, _SENSE = r"(i|c|cs|inj\w*|drive|stim|exc\w*|current)", r"(v|u|p|meas\w*|sense|volt\w*)"
_ELECTRODES = {
    "a": rf"a|source|src|{_DRIVE} ?({_PLUS}|a|in|source)",
    "b": rf"b|sink|snk|{_DRIVE} ?({_MINUS}|b|out|sink)",
    "m": rf"m|{_SENSE} ?({_PLUS}|m|a)",
    "n": rf"n|{_SENSE} ?((?!m$){_MINUS}|b)",
}
RESISTANCE = r"r|z|impedance|resistance|ohms?"
REFERENCE = r"ref\w*|empty|homog\w*|baseline|background|without|before|vh"
_TARGET = r"target|object\w*|inhomog\w*|with|after|vi"
_COUNT = r"index|idx|id|no|nr|row|sample|ch|chan\w*|pattern|measurement|pair|electrode|unnamed"
# The first that matches a word of a column's name says what it is.
_WORDS = {
    "other": r"std\w*|sd|sigma|dev\w*|err\w*|var\w*|noise|snr|unc\w*|freq\w*|temp\w*|gain|contact|flag|status"
    r"|valid|rhoa?|ip|sp",
    "current": r"curr\w*|iab|ma|[uµμ]a|amps?",
    "time": r"t|time\w*|seconds|elapsed",
    "frame": r"frame|scan",
    "phase": r"phase|phi|angle|arg|theta",
    "imaginary": r"im|imag\w*|q|quadrature",
    "voltage": r"volt\w*|v|mv|uv|u|vmn|val\w*|magn\w*|mag|ampl\w*|abs|re|real|potential|data|meas|"
    + RESISTANCE,
    "count": rf"{_COUNT}|inj\w*|drive|stim\w*|exc\w*",
}
_PREFIXES = {"m": 1e-3, "u": 1e-6, "μ": 1e-6, "k": 1e3}
FEWEST_INJECTIONS = 6  # a column with every whole number up to this or more counts them, whatever its name


def roles_of(names: list[str], values: Array) -> list[str]:
    """A key of `_WORDS`, one of the electrodes a, b, m and n, or nothing."""
    roles = [role_of(name) for name in names]
    whole = (values.real % 1 == 0).all(axis=0)
    plain = [re.sub(r"electrode|elec\b|[_.]|\[.*", " ", name.casefold()).strip() for name in names]
    places = {
        role: [place for place, name in enumerate(plain) if whole[place] and re.fullmatch(pattern, name)]
        for role, pattern in _ELECTRODES.items()
    }
    listed = all(len(found) == 1 for found in places.values())
    for place, name in enumerate(names):
        column = values[:, place].real
        in_amperes = re.search(r"[\[(/_]A\b", name) is not None
        if has_word(name, "i") and (listed or in_amperes) and "imaginary" not in roles and not roles[place]:
            roles[place] = "current"
        if roles[place] == "current" and whole[place] and (has_word(name, _COUNT) or _counts(column)):
            roles[place] = "count"
        # A numbered name, such as ch7 or t2, is that of a channel or of a frame, and holds voltages.
        runs_back = roles[place] == "time" and re.search(r"\d", name) and (np.diff(column) < 0).any()
        if runs_back or roles[place] in ("count", "frame") and not whole[place]:
            roles[place] = ""
    for role, found in places.items() if listed else ():
        roles[found[0]] = role
    return roles


def role_of(name: str) -> str:
    role = next((role for role, pattern in _WORDS.items() if has_word(name, pattern)), "")
    return role or ("voltage" if has_word(name, f"{REFERENCE}|{_TARGET}") else "")


def has_word(name: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(name))


def unit_factor(name: str, unit: str) -> float:
    """From the unit in a name, such as mV or min, to the plain one."""
    factors = {prefix + unit: factor for prefix, factor in _PREFIXES.items()} | {"min": 60.0}
    return next((factors[word] for word in _words(name) if word in factors), 1.0)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())


def _counts(column: Array) -> bool:
    numbers = np.unique(column)
    return len(numbers) >= FEWEST_INJECTIONS and numbers[0] in (0, 1) and np.ptp(numbers) == len(numbers) - 1
