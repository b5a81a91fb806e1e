"""The domains that a config may name."""

from collections.abc import Mapping, Sequence
from typing import Any

from eitshape.common.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.media import medium_from
from eitshape.io.results.media import stored_medium
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.planning.names import checked_names, numbered
from eitshape_workflow.rows import SAME
from eitshape_workflow.staleness.contents import digest_of


class Domains:
    """Holds the medium of each of the config's `domains`, and of the unit disk and ball."""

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
        name = next(name for name in numbered(suggestion) if name not in self.media)
        self._described[name], self.media[name] = description, medium_from(description)
        return name

    def for_task(self, name: str) -> dict[str, Any]:
        """Returns a domain's description, and a digest that changes with any file that it names."""
        if name in UNIT_DOMAINS.values():
            return {}
        return {"domain": self._described[name], "domain_digest": digest_of(stored_medium(self.media[name]))}
