"""The exceptions that bad input raises."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A file, a setting or an array cannot be used. The message names the cause and the remedy."""


class FunctionError(InputError):
    """A user's function raised an error, or returned what cannot be used."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name or a key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def unknown(what: str, given: object, known: Iterable[str]) -> InputError:
    names = list(known)
    close = get_close_matches(str(given), names, n=1)
    hint = f"Did you mean {close[0]!r}? " if close else ""
    return InputError(f"unknown {what} {str(given)[:80]!r}. {hint}Choose from: {', '.join(names)}")


def simplified(name: str) -> str:
    return re.sub(r"[-_ ]", "", name).casefold()


def choice(what: str, given: object, known: Iterable[str]) -> str:
    """The known name that `given` spells, in any letter case, with or without hyphens."""
    names = list(known)
    for plain in (str, str.casefold, simplified):
        for name in names:
            if plain(name) == plain(str(given).strip()):
                return name
    raise unknown(what, given, names)
