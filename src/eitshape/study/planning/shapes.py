"""The shapes and domains that a config may name: its own, its Python file's, and the ready ones."""

import hashlib
import inspect
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eitshape.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.solids import ImplicitSolid
from eitshape.io.descriptions.fields import takes_coordinates
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.phantoms import RANDOM, phantom_from, ready_shapes
from eitshape.io.results.bodies import stored_medium
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape.own import called
from eitshape.study.planning.functions import Functions
from eitshape.study.user_code import own_function

LONGEST_NAME = 200


@dataclass(frozen=True)
class Known:
    task: dict[str, Any]  # what `user_code.phantom_in` needs
    phantom: Phantom  # in the user's units; for the seed 0 if it takes one
    seeded: bool = False

    @property
    def identity(self) -> str:
        """A text that changes with the description, and with any file or function that it names."""
        numbers = [value for item in self.phantom.inclusions for value in _numbers(item)]
        text = f"{self.task['phantom']} {[f'{round(value, 10) + 0.0}' for value in numbers]}"
        if "own" in self.task:
            return f"{text} {self.task['own']['digests']}"
        field = self.phantom.field
        return text if field is None else text + hashlib.sha256(field.sampled().values.tobytes()).hexdigest()


class Shapes:
    def __init__(self, config: Mapping[str, Any], functions: Functions) -> None:
        self._functions = functions
        ready = [*ready_shapes(), RANDOM]
        self._own = [name for name in functions.digests if name in functions.defined or name not in ready]
        self._known: dict[str, Known] = {}
        with located("shapes"):
            for name, description in _named(config["shapes"], ready).items():
                with located(name):
                    self._known[name] = _described(description)
        self._names = list(dict.fromkeys([*ready, *self._known, *self._own]))

    def __getitem__(self, name: str) -> Known:
        if name not in self._known:
            with located(name):
                own = name in self._own
                self._known[name] = self._made(name) if own else _described(ready_shapes().get(name, name))
        return self._known[name]

    def resolved(self, names: Sequence[str]) -> tuple[list[str], int]:
        """As they are spelled here, and their one dimension."""
        with located("shapes"):
            found = list(dict.fromkeys(choice("shape", name, self._names) for name in names))
            dimensions = {self[name].phantom.dimension: name for name in found}
            if len(dimensions) > 1:
                raise InputError(
                    f"{dimensions[2]} is 2D and {dimensions[3]} is 3D; give each a run of its own"
                )
        return found, next(iter(dimensions))

    def placed(self, name: str, medium: Medium) -> Phantom:
        known = self[name]
        with located("shapes"), located(name):
            is_random = known.task["phantom"] == RANDOM and "own" not in known.task
            return medium.place(phantom_from(RANDOM, domain=medium.domain) if is_random else known.phantom)

    def _made(self, name: str) -> Known:
        """As plain values if that can be, so that only an edit that changes the shape reruns its jobs."""
        function = own_function(str(self._functions.file), name)
        seeded = "seed" in inspect.signature(function).parameters
        if not seeded and not takes_coordinates(function):
            made = called(function, {})
            if isinstance(made, Mapping) and "field" not in made:
                plain = json.dumps(made, default=lambda value: getattr(value, "tolist", value.__str__)())
                return _described(json.loads(plain))
        return Known({"phantom": name} | self._functions.for_task([name]), phantom_from(function), seeded)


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

    def resolved(self, names: Sequence[str] | None, dimension: int) -> list[str]:
        with located("domain"):
            found = [choice("domain", name, self.media) for name in names or [UNIT_DOMAINS[dimension]]]
            for name in (name for name in found if self.media[name].domain.dimension != dimension):
                raise InputError(f"{name} is not {dimension}D, as the shapes are")
        return list(dict.fromkeys(found))

    def for_task(self, name: str) -> dict[str, Any]:
        """With a digest that changes with any file that the description names."""
        if name not in self._described:
            return {}
        digest = hashlib.sha256(json.dumps(stored_medium(self.media[name])).encode()).hexdigest()
        return {"domain": self._described[name], "domain_digest": digest[:16]}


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


def _described(description: Any) -> Known:
    return Known({"phantom": description}, phantom_from(description), description == RANDOM)


def _numbers(item: Inclusion) -> list[float]:
    region = item.region
    if isinstance(region, ImplicitSolid):
        return [*region.center, *region.sizes, *np.ravel(region.axes), item.conductivity]
    return [region.area, region.length, *region.centroid.coords[0], item.conductivity, item.power]
