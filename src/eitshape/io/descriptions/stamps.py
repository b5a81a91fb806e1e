"""The domain and the currents of a simulated V, as comments in its file, which readers of arrays skip."""

import base64
import json
import re
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.errors import InputError
from eitshape.geometry.currents import Currents
from eitshape.io.descriptions.media import plain_description

STAMP = "eitshape domain, format 1: "
MOST_POINTS = 1000  # of an outline that a comment holds
CURRENTS_STAMP, SERIES_STAMP = "eitshape currents, format 1: ", "eitshape series: "
TRIGONOMETRIC_STAMP = "eitshape currents: trigonometric"
SERIES_LINE = 4000  # letters; a cell of a spreadsheet holds no whole series
LONGEST = 2**21  # bytes, of all comments together
_STAMPED = re.compile(rf"# {STAMP}(\{{.*\}})".encode())
_CURRENTS = re.compile(rf"# {CURRENTS_STAMP}(\{{.*\}})".encode())
_OUR_NUMBER = re.compile(rb"-?\d\.\d{16}e[+-]\d\d")  # as `write_array` writes the first entry
_SERIES = re.compile(rf"# {SERIES_STAMP}([A-Za-z0-9+/=]+)".encode())


def stamp_of(domain: str | None, currents: Currents | None, is_text: bool) -> str:
    """Returns the lines of the comment.

    A text for the disk with the trigonometric currents has none, since users' programs may not skip them.
    """
    description = stamped_part(domain)
    lines = [STAMP + json.dumps(description)] if description else []
    if currents is None and (lines or not is_text):
        lines.append(TRIGONOMETRIC_STAMP)
    if currents is not None:
        lines.append(
            CURRENTS_STAMP + json.dumps({"name": currents.name, "shape": currents.coefficients.shape})
        )
        series = base64.b64encode(currents.coefficients.astype("<f8").tobytes()).decode()
        lines += [SERIES_STAMP + part for part in textwrap.wrap(series, SERIES_LINE)]
    return "\n".join(lines)


def stamped_part(domain: str | None) -> dict[str, Any]:
    """Where that is not the whole description, the key `incomplete` says so."""
    description = plain_description(domain)
    is_long = len(description.get("outline", ())) > MOST_POINTS
    if is_long:
        del description["outline"]
    if description.pop("background", False) or is_long:
        description["incomplete"] = True
    return description


def stamped_domain(path: Path) -> dict[str, Any] | None:
    """Returns the description of the domain that a file states, if it states one."""
    if found := _STAMPED.search(_comments_of(path)):
        try:
            return _parse(found[1])
        except (ValueError, RecursionError):
            raise InputError(f"{path}: the comment on its domain is damaged; delete that line") from None
    return None


def stamped_currents(path: Path) -> Currents | None:
    """Returns the currents that a file states, if it states any."""
    comments = _comments_of(path)
    found, parts = _CURRENTS.search(comments), _SERIES.findall(comments)
    if not found and not parts:
        return None
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        stated = _parse(found[1]) if found else {}
        waves, count = stated["shape"]
        coefficients = np.frombuffer(base64.b64decode(b"".join(parts)), "<f8").reshape(waves, count)
        if waves % 2 == 0 and np.isfinite(coefficients).all() and coefficients.any(axis=0).all():
            return Currents(str(stated["name"]), coefficients)
    raise InputError(
        f"{path}: the comments on its currents are damaged; delete those lines, and give --currents"
    )


def states_trigonometric(path: Path) -> bool:
    return f"# {TRIGONOMETRIC_STAMP}".encode() in _comments_of(path)


def looks_trigonometric(path: Path) -> bool:
    """Tells whether a text begins as those do that `simulate` writes without a comment."""
    return bool(_OUR_NUMBER.match(_comments_of(path)))


def _comments_of(path: Path) -> bytes:
    """Returns the part of a file where the comments are: the start of a text, or the end of a .npy file."""
    with suppress(OSError), path.open("rb") as stream:
        start = stream.read(LONGEST)
        stream.seek(max(path.stat().st_size - LONGEST, 0))
        return stream.read() if start.startswith(np.lib.format.MAGIC_PREFIX) else start
    return b""


def _parse(text: bytes) -> Any:
    return json.loads(text.replace(b'""', b'"'))  # a spreadsheet doubles the quotes
