"""The names that users give to things, and file names that are safe whatever those are."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.forward.noise import seed_from
from eitshape_workflow.axes import JOB
from eitshape_workflow.rows import Row, identity_of

PART = "-part"  # before the number of each further job of one shape and solver
LONGEST_NAME = 200


def checked_names(entries: Mapping[Any, Any], ready: Sequence[str]) -> dict[str, Any]:
    """Returns entries with checked names. One that is also a ready one's takes its spelling."""
    spellings = {name.casefold(): name for name in ready}
    found: dict[str, Any] = {}
    for key, description in entries.items():
        name = str(key).strip()
        with located(name):
            if not name or name[0] in "=+-@" or not name.isprintable() or len(name) > LONGEST_NAME:
                raise InputError(
                    "a name is one short line, and does not begin with = + - @ as a formula does"
                )
            if name.casefold() in map(str.casefold, found):
                raise InputError("two names differ only in letter case; rename one")
        found[spellings.get(name.casefold(), name)] = description
    return found


def numbered(name: str) -> Iterator[str]:
    """Gives a name, and then that name with 2, 3 and so on, for a search of one that is free."""
    yield name
    yield from (f"{name} {number}" for number in count(2))


def slug(name: str, *identity: object) -> str:
    """Plain letters from the name; the digest keeps apart what they would confuse."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:40] or "x"
    return plain if plain == name and not identity else f"{plain}-{seed_from(name, *identity):016x}"[:-6]


def job_name(job: Row, rule: str = "", stage: str = "") -> str:
    """`rule` is the label of a user's rule for α, if it has one. `stage` is tune, test or none."""
    words = f"{job['shape']}-m{job['m']}-{job['method']}"
    return slug(words, *identity_of(job, JOB), *filter(None, [rule, stage]))


def without_part(job: str) -> str:
    """Returns the name of the first job of the same shape and solver."""
    return re.sub(rf"{PART}\d+$", "", job)
