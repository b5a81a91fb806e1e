"""The domain of a simulated V, as a comment in its file. Programs that read arrays pass over it."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError
from eitshape.io.descriptions.media import plain_description

STAMP = "eitshape domain, format 1: "
MOST_POINTS = 1000  # of an outline that a comment holds
LONGEST = 2**17  # bytes, with so many
_STAMPED = re.compile(rf"# {STAMP}(\{{.*\}})".encode())


def stamp_of(domain: str | None) -> str:
    """Nothing for the disk."""
    description = stamped_part(domain)
    return STAMP + json.dumps(description) if description else ""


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
    """The comment begins a text file, and follows the array of a .npy file."""
    with suppress(OSError), path.open("rb") as stream:
        start = stream.read(LONGEST)
        stream.seek(max(path.stat().st_size - LONGEST, 0))
        if found := _STAMPED.search(start) or _STAMPED.search(stream.read()):
            try:
                return json.loads(found[1].replace(b'""', b'"'))  # a spreadsheet doubles the quotes
            except (ValueError, RecursionError):
                raise InputError(f"{path}: the comment on its domain is damaged; delete that line") from None
    return None
