"""The domains that a config may name."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from eitshape.common.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.media import medium_from
from eitshape.io.results.media import stored_medium
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.rows import SAME
from eitshape_workflow.staleness.contents import digest_of

LONGEST_NAME = 200


class Domains:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.media = {"disk": Medium(), "ball": Medium(UNIT_BALL)}
        with located("domains"):
            self._described = checked_names(config.get("domains", {}), list(self.media))
            for name, description in self._described.items():
                with located(name):
                    if name in UNIT_DOMAINS.values():
                        raise InputError("this is the name of the paper's own domain; choose another")
                    self.media[name] = medium_from(description)

    def resolve(self, names: Sequence[str] | None, dimension: int) -> list[str]:
        with located("domain"):
            found = [choice("domain", name, self.media) for name in names or [UNIT_DOMAINS[dimension]]]
            for name in (name for name in found if self.media[name].domain.dimension != dimension):
                raise InputError(f"{name} is not {dimension}D, as the shapes are")
        return list(dict.fromkeys(found))

    def resolve_true(self, names: Sequence[str] | None, dimension: int) -> list[str]:
        """Resolves the names of `true_domain`."""
        if names and dimension == 3:
            raise InputError("true_domain: it is for plane bodies, and the shapes are 3D")
        with located("true_domain"):
            known = [SAME, *(name for name in self.media if name != UNIT_DOMAINS[3])]
            found = [choice("domain", name, known) for name in names or [SAME]]
            if names and SAME in found and SAME in self.media:
                raise InputError(f"`{SAME}` stands for the assumed domain; rename the domain of that name")
        return list(dict.fromkeys(found))

    def name_of(self, description: Any, suggestion: str) -> str:
        """Returns the name of the domain with this description, which is added if it is new."""
        if description in (None, UNIT_DOMAINS[2]):
            return UNIT_DOMAINS[2]
        for name in (name for name, known in self._described.items() if known == description):
            return name
        names = (suggestion if number == 1 else f"{suggestion} {number}" for number in count(1))
        name = next(name for name in names if name not in self.media)
        self._described[name], self.media[name] = description, medium_from(description)
        return name

    def for_task(self, name: str) -> dict[str, Any]:
        """With a digest that changes with any file that the description names."""
        if name not in self._described:
            return {}
        return {"domain": self._described[name], "domain_digest": digest_of(stored_medium(self.media[name]))}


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
