"""The shapes and domains that a config may name: its own, its Python file's, and the ready ones."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from eitshape.common.errors import InputError, choice, located, unknown
from eitshape.common.own import complaint, label_of, refused_names
from eitshape.geometry.domain import UNIT_BALL, UNIT_DISK, Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.coordinates import coordinate_of
from eitshape.io.descriptions.fields import takes_coordinates
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.parameters import MissingParameter
from eitshape.io.descriptions.phantoms import RANDOM, phantom_from, ready_shapes
from eitshape.io.results.media import stored_medium
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow.calls import each_call, named_lists
from eitshape_workflow.members import member_identity
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.user_code import load_function, phantom_in

LONGEST_NAME = 200
TRIED_SEEDS = 20  # a function that gives no phantom for any of these is taken to be broken


@dataclass(frozen=True, eq=False)
class Member:
    """A shape of a grid: a plain one, or one of a family with a value for each parameter."""

    shape: str
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return label_of(self.shape, self.parameters)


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
        with located("shapes"):
            described = _named(config["shapes"], ready)
            for name, description in described.items():
                with located(name), suppress(MissingParameter):  # a family is checked with its values
                    phantom_from(description)
        self._descriptions = {RANDOM: RANDOM, **ready_shapes(), **described}
        own = [name for name in functions.names if name in functions.defined or name not in ready]
        self._functions = [name for name in own if name not in described]
        self._names = list(dict.fromkeys([*ready, *described, *own]))

    def resolve(self, entries: Sequence[Any]) -> tuple[list[Member], int]:
        """Returns the members that entries of a config name, and the dimension that their shapes share."""
        members: dict[tuple[str, ...], Member] = {}
        with located("shapes"):
            spelled = {name: choice("shape", name, self._names) for name, _ in named_lists(entries)}
            for name, parameters in each_call(entries):
                key = spelled[name], *member_identity({"parameters": parameters})
                members.setdefault(key, Member(spelled[name], parameters))
            firsts = {member.shape: member for member in reversed(members.values())}
            dimensions = {self.phantom_of(member).dimension: name for name, member in firsts.items()}
            if len(dimensions) > 1:
                raise InputError(
                    f"{dimensions[2]} is 2D and {dimensions[3]} is 3D; give each a run of its own. "
                    "For an empty body in 3D, take a ball of conductivity 1"
                )
        return list(members.values()), next(iter(dimensions))

    def for_task(self, shape: str) -> dict[str, Any]:
        """Returns what `user_code.phantom_in` needs."""
        if shape in self._functions:
            return {"phantom": shape, "shape_file": self._file}
        return {"phantom": self._descriptions[shape]}

    def is_seeded(self, shape: str) -> bool:
        """Tells whether each seed has a scene of its own."""
        if shape in self._functions:
            return "seed" in inspect.signature(load_function(self._file, shape)).parameters
        return self._descriptions[shape] == RANDOM

    def phantom_of(self, member: Member, domain: Domain = UNIT_DISK) -> Phantom:
        """Makes a member's phantom in the user's units; if it takes seeds, for the first that works."""
        task, errors = self.for_task(member.shape), []
        with located(member.name):
            if "shape_file" not in task:
                return phantom_in(task, {"parameters": member.parameters}, domain)
            with self._hint_at_missing_files():
                _check_arguments(load_function(self._file, member.shape), member.parameters)
                for seed in range(TRIED_SEEDS if self.is_seeded(member.shape) else 1):
                    try:
                        return phantom_in(task, {"parameters": member.parameters, "seed": seed})
                    except InputError as error:
                        errors.append(error)
                raise errors[0]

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


def _check_arguments(function: Callable[..., Any], parameters: Mapping[str, Any]) -> None:
    """Refuses a parameter that a shape's function lacks, and names one that it needs and does not get."""
    if not parameters and takes_coordinates(function):
        return
    arguments = inspect.signature(function).parameters
    if refused := refused_names(function, parameters):
        raise unknown("parameter", refused[0], [name for name in arguments if name != "seed"])
    missing = [
        name
        for name, item in arguments.items()
        if item.default is item.empty
        and item.kind is not item.VAR_KEYWORD
        and name not in (*parameters, "seed")
    ]
    are_coordinates = len(missing) == 2 and all(map(coordinate_of, missing))
    if missing and not are_coordinates:
        raise complaint(function, f"has the argument {missing[0]!r}, but the grid gives no values for it")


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
