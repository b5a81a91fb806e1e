"""The shapes that a config may name: its own, those of its Python file, and the ready ones."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from eitshape.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_BODIES
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.solids import ImplicitSolid
from eitshape.io.descriptions.phantoms import phantom_from, ready_shapes
from eitshape.own import called, complaint
from eitshape.study.user_code import function_digests, own_function

LONGEST_NAME = 200


@dataclass(frozen=True)
class Known:
    description: Any
    phantom: Phantom

    @property
    def identity(self) -> str:
        """A text that changes with the description, and with any file that it names."""
        numbers = [value for item in self.phantom.inclusions for value in _numbers(item)]
        return f"{self.description} {[f'{round(value, 10) + 0.0}' for value in numbers]}"


class Shapes:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self._file = config.get("python")
        self._functions = function_digests(self._file) if self._file else {}
        with located("shapes"):
            self._known = _own_shapes(config["shapes"])

    def __getitem__(self, name: str) -> Known:
        if name not in self._known:
            with located(name):
                self._known[name] = _checked(
                    self._made(name) if name in self._functions else ready_shapes()[name]
                )
        return self._known[name]

    def resolved(self, names: Sequence[str]) -> tuple[list[str], int]:
        """As they are spelled here, and their one dimension."""
        with located("shapes"):
            every = dict.fromkeys([*ready_shapes(), *self._known, *self._functions])
            found = list(dict.fromkeys(choice("shape", name, every) for name in names))
            dimensions = {self[name].phantom.dimension: name for name in found}
            if len(dimensions) > 1:
                raise InputError(
                    f"{dimensions[2]} is 2D and {dimensions[3]} is 3D; give each a run of its own"
                )
        return found, next(iter(dimensions))

    def _made(self, name: str) -> Any:
        """As plain values, so that the jobs need no code."""
        function = own_function(str(self._file), name)
        description = called(function, {})
        if not isinstance(description, Mapping):
            raise complaint(function, "must return a dict with the key 'inclusions'")
        return json.loads(
            json.dumps(description, default=lambda value: getattr(value, "tolist", value.__str__)())
        )


def _own_shapes(shapes: Mapping[Any, Any]) -> dict[str, Known]:
    ready = {name.casefold(): name for name in ready_shapes()}
    known: dict[str, Known] = {}
    for key, description in shapes.items():
        name = str(key).strip()
        with located(name):
            if not name or name[0] in "=+-@" or not name.isprintable() or len(name) > LONGEST_NAME:
                raise InputError(
                    "a name is one short line, and does not begin with = + - @ as a formula does"
                )
            if name.casefold() in map(str.casefold, known):
                raise InputError("two names differ only in letter case; rename one")
            known[ready.get(name.casefold(), name)] = _checked(description)
    return known


def _checked(description: Any) -> Known:
    phantom = phantom_from(description)
    return Known(description, phantom.inside(UNIT_BODIES[phantom.dimension]))


def _numbers(item: Inclusion) -> list[float]:
    region = item.region
    if isinstance(region, ImplicitSolid):
        return [*region.center, *region.sizes, *region.axes.ravel(), item.conductivity]
    return [region.area, region.length, *region.centroid.coords[0], item.conductivity, item.power]
