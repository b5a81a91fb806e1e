"""The shapes that a config may name: its own, its Python file's, and the ready ones."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from eitshape import lab
from eitshape.common.errors import InputError, choice, located, unknown
from eitshape.common.own import complaint, label_of, refused_names
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.coordinates import coordinate_of
from eitshape.io.descriptions.fields import takes_coordinates
from eitshape.io.descriptions.parameters import MissingParameter
from eitshape.io.descriptions.phantoms import RANDOM, phantom_from, ready_shapes
from eitshape_workflow.calls import each_call, named_lists
from eitshape_workflow.members import member_identity
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.planning.names import checked_names, numbered
from eitshape_workflow.user_code import load_function, phantom_in

TRIED_SEEDS = 20  # a function that gives no phantom for any of these is taken to be broken


@dataclass(frozen=True, eq=False)
class Member:
    """A shape of a grid: a plain one, or one of a family with a value for each parameter."""

    shape: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    recorded: Any = None  # the lab's `SceneEntry`, for a scene that brings its own data

    @property
    def name(self) -> str:
        return label_of(self.shape, self.parameters)

    @property
    def target(self) -> tuple[str, str]:
        """Identifies the objects that this member shows. All levels of a KTC2023 target share the value."""
        shared_name = None if self.recorded is None else self.recorded.target
        return self.shape, shared_name or self.name


def is_recorded(description: Any) -> bool:
    """Tells whether a config's shape is a measured scene or a ready set, and not a phantom."""
    return isinstance(description, Mapping) and any(
        str(key).casefold() in lab.RECORDED_KEYS for key in description
    )


class Shapes:
    """`members` holds each member that has been resolved once. The plan's rows name it by its place there."""

    def __init__(
        self, config: Mapping[str, Any], functions: Functions, setup_named: Callable[[object], Any]
    ) -> None:
        self.members: list[Member] = []
        self._places: dict[tuple[str, ...], int] = {}
        self._file, self._missing_files = str(functions.file), functions.missing_files
        self._recorded: dict[str, Any] = {}  # the descriptions of shapes that bring their own data
        self._listed: dict[str, list[Any]] = {}
        ready = [*ready_shapes(), RANDOM]
        with located("shapes"):
            described = checked_names(config["shapes"], ready)
            for name, description in described.items():
                if is_recorded(description):
                    named = {"setup": setup_named(description["setup"])} if "setup" in description else {}
                    self._recorded[name] = {**description, **named}
                    continue
                with located(name), suppress(MissingParameter):  # a family is checked with its values
                    phantom_from(description)
        self._descriptions = {RANDOM: RANDOM, **ready_shapes(), **described}
        own = [name for name in functions.names if name in functions.defined or name not in ready]
        self._functions = [name for name in own if name not in described]
        self._ready = set(ready_shapes()) - {*described, *own}
        self._names = list(dict.fromkeys([*ready, *described, *own]))

    def add_recorded(self, name: str, description: Mapping[str, Any]) -> str:
        """Adds a ready set under a name that is like this one and free, and returns that name."""
        name = next(free for free in numbered(name) if free not in self._names)
        self._names.append(name)
        self._recorded[name] = description
        return name

    def resolve(self, entries: Sequence[Any]) -> tuple[list[Member], int]:
        """Returns the members that entries of a config name, and the dimension that their shapes share."""
        places: list[int] = []
        with located("shapes"):
            spelled = {name: choice("shape", name, self._names) for name, _ in named_lists(entries)}
            for name, parameters in each_call(entries):
                places += map(self.place_of, self._members_of(spelled[name], parameters))
            members = [self.members[place] for place in dict.fromkeys(places)]
            firsts = {member.shape: member for member in reversed(members)}
            dimensions = {self._dimension_of(member): name for name, member in firsts.items()}
            if len(dimensions) > 1:
                raise InputError(
                    f"{dimensions[2]} is 2D and {dimensions[3]} is 3D; give each a run of its own. "
                    "For an empty body in 3D, take a ball of conductivity 1"
                )
        return members, next(iter(dimensions))

    def place_of(self, member: Member) -> int:
        """Returns a member's place among the `members`, which it joins if it is new."""
        key = member.shape, *member_identity({"parameters": member.parameters})
        if key not in self._places:
            self._places[key] = len(self.members)
            self.members.append(member)
        return self._places[key]

    def _members_of(self, shape: str, parameters: Mapping[str, Any]) -> list[Member]:
        """Returns the one member with these parameters, or all scenes of a set that have them."""
        if shape not in self._recorded:
            return [Member(shape, parameters)]
        with located(shape):
            if shape not in self._listed:
                self._listed[shape] = lab.listed_scenes(self._recorded[shape])
            scenes = self._listed[shape]
            for name, wanted in parameters.items():
                known = dict.fromkeys(key for scene in scenes for key in scene.parameters)
                if not known:
                    raise InputError("a measured scene has no parameters")
                key = choice("parameter", name, known)
                values = dict.fromkeys(
                    str(scene.parameters[key]) for scene in scenes if key in scene.parameters
                )
                value = choice(key, wanted, values)
                scenes = [scene for scene in scenes if str(scene.parameters.get(key)) == value]
        return [Member(shape, scene.parameters, scene) for scene in scenes]

    def _dimension_of(self, member: Member) -> int:
        if member.recorded is None:
            return self.phantom_of(member).dimension
        rig = member.recorded.rig
        return lab.setup_of(rig).electrodes.domain.dimension if rig else 2

    def for_task(self, shape: str) -> dict[str, Any]:
        """Returns what `user_code.phantom_in` needs, or the description of a `recorded` shape."""
        if shape in self._recorded:
            return {"recorded": self._recorded[shape]}
        if shape in self._functions:
            return {"phantom": shape, "shape_file": self._file}
        return {"phantom": self._descriptions[shape]}

    def is_ready(self, shape: str) -> bool:
        """Tells whether a shape is one of ours that is made for the unit disk or ball."""
        return shape in self._ready

    def is_seeded(self, shape: str) -> bool:
        """Tells whether each seed has a scene of its own."""
        if shape in self._recorded:
            return False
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
