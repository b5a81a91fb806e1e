"""Settings as people write them: 1e-5, 1%, 1/16, any letter case, one value for a list."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from eitshape.common.errors import InputError, choice, located

T = TypeVar("T")
FORMAT = 1  # of results, references, configs, setups and phantoms
_REQUIRED: Any = object()
# The default of these would move, turn or mirror the result without a word.
_NEVER_BLANK = {
    *("domain", "preset", "direction", "first_angle", "drive", "measure", "channels"),
    *("center", "angle", "start_angle", "end_angle", "axis", "height", "arc"),
}
_SPELLINGS = {"centre": "center"}


def argument(name: str, value: Any, read: Callable[[Any], T]) -> T:
    with located(name):
        return read(value)


def number(value: object) -> float:
    text = str(value).strip().lower().replace("\u2212", "-")
    if re.fullmatch(r"[+-]?(0,\d+|\d+,(\d\d?|\d{4,}))(e[+-]?\d+)?\s*%?", text):  # "1,000" may mark thousands
        text = text.replace(",", ".")
    if (fraction := re.fullmatch(r"(\d{1,9})\s*/\s*(\d{1,9})", text)) and int(fraction[2]):
        return int(fraction[1]) / int(fraction[2])
    match = re.fullmatch(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ed]([+-]?\d{1,3}))?\s*(%?)", text)
    result = float(f"{match[1]}e{int(match[2] or 0) - 2 * len(match[3])}") if match else math.nan
    if not math.isfinite(result):
        hint = (
            ". A $parameter is a whole value; for a formula, write the shape in Python" if "$" in text else ""
        )
        raise InputError(f"a finite number is needed, not {str(value)[:60]!r}{hint}")
    return result + 0.0


def positive(value: object) -> float:
    if (result := number(value)) <= 0:
        raise InputError(f"a number above 0 is needed, not {value}")
    return result


def admittivity(value: object) -> float | complex:
    """A number above 0, or a complex one such as 0.5+0.8j whose real part is."""
    text = re.sub(r"[\s()]", "", str(value).lower().replace("\u2212", "-"))
    if not re.fullmatch(r"[-+.\de]*\d\.?[ij]", text):
        return positive(value)
    try:
        result = complex(f"{text[:-1]}j")
    except ValueError:
        raise InputError(f"a complex number is written as 0.5+0.8j, not {str(value)[:60]!r}") from None
    if not (result.real > 0 and math.isfinite(abs(result))):
        raise InputError(f"the real part of {value} must be finite and above 0")
    return result if result.imag else result.real


def whole(value: object) -> int:
    if re.fullmatch(r"[0-9]{1,20}", str(value)):  # a seed may have more digits than a float
        return int(str(value))
    if not (result := number(value)).is_integer():
        raise InputError(f"a whole number is needed, not {value}")
    return int(result)


def number_or_name(value: object) -> float | str:
    return str(value).strip() if str(value).strip()[:1].isalpha() else number(value)


def flag(value: object) -> bool:
    return choice("value", value, ["true", "false", "yes", "no", "on", "off"]) in ("true", "yes", "on")


def as_list(value: object) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value  # an array, from a program
    return list(value) if isinstance(value, list | tuple) else [value]


def pair(value: object) -> tuple[float, float]:
    if len(items := as_list(value)) != 2:
        raise InputError(
            f"two numbers in square brackets, as in [0.3, -0.1], are needed, not {str(value)[:60]}"
        )
    return number(items[0]), number(items[1])


def triple(value: object) -> tuple[float, ...]:
    if len(items := as_list(value)) != 3:
        raise InputError(f"three numbers, as in [0.3, -0.1, 0.2], are needed, not {str(value)[:60]}")
    return tuple(map(number, items))


def check_format(value: object) -> None:
    if whole(value) != FORMAT:
        raise InputError(
            f"format {value} is not known to this version, which reads {FORMAT}; upgrade eitshape"
        )


class Section:
    """A mapping whose keys are all known. Errors name the key that they are about."""

    def __init__(self, mapping: object, keys: Iterable[str]) -> None:
        known = list(keys)
        if not isinstance(mapping, Mapping):
            raise InputError(f"`key: value` pairs are needed here, with keys from: {', '.join(known)}")
        self._values: dict[str, Any] = {}
        for key, value in mapping.items():
            if str(key).endswith(")") and value is None:
                raise InputError("YAML has no round brackets; write a list as [0.3, 0.2]")
            name = choice("key", _SPELLINGS.get(str(key).casefold(), key), known)
            if name in self._values:
                raise InputError(f"the key {name!r} occurs twice; keep one")
            if value is None and name in _NEVER_BLANK:
                raise InputError(f"{name}: the key has no value; give one, or remove the key")
            if value is not None:
                self._values[name] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def get(self, key: str, read: Callable[[Any], T], default: Any = _REQUIRED) -> T:
        if key not in self._values:
            if default is _REQUIRED:
                raise InputError(f"the key {key!r} is missing")
            return default
        with located(key):
            return read(self._values[key])
