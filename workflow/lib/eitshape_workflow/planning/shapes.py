"""The shapes and domains that a config may name: its own, its Python file's, and the ready ones."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from eitshape.common.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.phantoms import RANDOM, phantom_from, ready_shapes
from eitshape.io.results.bodies import stored_medium
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.scenes import scenes_digest
from eitshape_workflow.user_code import load_function

LONGEST_NAME = 200
TRIED_SEEDS = 20  # a function that gives no phantom for any of these is taken to be broken


@dataclass(frozen=True)
class Known:
    task: dict[str, Any]  # what `user_code.phantom_in` needs
    phantom: Phantom  # in the user's units; for the first seed if it takes one
    seeded: bool = False


class Catalogue:
    """All that a config may name."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.functions = Functions(config)
        self.shapes = Shapes(config, self.functions)
        self.domains = Domains(config)


class Shapes:
    def __init__(self, config: Mapping[str, Any], functions: Functions) -> None:
        self._file, self._missing_files = str(functions.file), functions.missing_files
        ready = [*ready_shapes(), RANDOM]
        self._functions = [name for name in functions.names if name in functions.defined or name not in ready]
        self._known: dict[str, Known] = {}
        with located("shapes"):
            for name, description in _named(config["shapes"], ready).items():
                with located(name):
                    self._known[name] = _from_description(description)
        self._names = list(dict.fromkeys([*ready, *self._known, *self._functions]))

    def __getitem__(self, name: str) -> Known:
        if name not in self._known:
            with located(name):
                if name in self._functions:
                    with self._hint_at_missing_files():
                        self._known[name] = self._from_function(name)
                else:
                    self._known[name] = _from_description(ready_shapes().get(name, name))
        return self._known[name]

    def resolve(self, names: Sequence[str]) -> tuple[list[str], int]:
        """Returns the names in our spelling, and the dimension that all these shapes share."""
        with located("shapes"):
            found = list(dict.fromkeys(choice("shape", name, self._names) for name in names))
            dimensions = {self[name].phantom.dimension: name for name in found}
            if len(dimensions) > 1:
                raise InputError(
                    f"{dimensions[2]} is 2D and {dimensions[3]} is 3D; give each a run of its own"
                )
        return found, next(iter(dimensions))

    def place(self, name: str, medium: Medium) -> Phantom:
        known = self[name]
        with located("shapes"), located(name):
            is_random = known.task == {"phantom": RANDOM}
            return medium.place(phantom_from(RANDOM, domain=medium.domain) if is_random else known.phantom)

    def digest_scenes(self, name: str, seeds: Sequence[int]) -> dict[str, str]:
        """For a user's function, a digest of the phantoms that it gives. Their data rerun only with that."""
        if "shape_file" not in self[name].task:
            return {}
        return {"scenes_digest": scenes_digest(self._file, name, seeds)}

    @contextmanager
    def _hint_at_missing_files(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self._missing_files:
                raise
            raise InputError(
                f"{error}. The plan needs the shapes, and so their files before any rule runs. "
                f"Make {self._missing_files[0]} first, with a command that does not name this config"
            ) from None

    def _from_function(self, name: str) -> Known:
        function = load_function(self._file, name)
        seeded = "seed" in inspect.signature(function).parameters
        errors = []
        for seed in range(TRIED_SEEDS if seeded else 1):
            try:
                return Known(
                    {"phantom": name, "shape_file": self._file}, phantom_from(function, seed=seed), seeded
                )
            except InputError as error:
                errors.append(error)
        raise errors[0]


class Domains:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.media = {"disk": Medium(), "ball": Medium(UNIT_BALL)}
        with located("domains"):
            self._described = _named(config.get("domains", {}), list(self.media))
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

    def for_task(self, name: str) -> dict[str, Any]:
        """With a digest that changes with any file that the description names."""
        if name not in self._described:
            return {}
        return {"domain": self._described[name], "domain_digest": digest_of(stored_medium(self.media[name]))}


def _named(entries: Mapping[Any, Any], ready: Sequence[str]) -> dict[str, Any]:
    """With checked names. One that is also a ready one's takes its spelling."""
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


def _from_description(description: Any) -> Known:
    return Known({"phantom": description}, phantom_from(description), description == RANDOM)
