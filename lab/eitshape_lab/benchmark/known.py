"""Scenes that bring their own data and their own rig, with a truth: measured ones, and our suites."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from eitshape.common.arrays import Array
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE
from eitshape.io.descriptions.labels import STAND_INS
from eitshape.shapes.scores import TruthKind
from eitshape.shapes.shape import Shape
from eitshape_lab.electrodes.setup import Setup


@dataclass(frozen=True, eq=False)
class LoadedScene:
    """A frame and its reference, with their truth in unit coordinates."""

    setup: Setup | None  # None for the matrix V
    frames: tuple[Array, Array | None]
    truth: Phantom
    truth_kind: TruthKind = "conductivities"
    warnings: Sequence[str] = ()  # about its files
    medium: Medium | None = None  # of V
    options: Mapping[str, str] = field(default_factory=dict)  # its `part` and `difference`, unless the usual


@dataclass(frozen=True, eq=False)
class SceneEntry:
    """Such a scene before its data are read or simulated."""

    parameters: Mapping[str, Any]  # they tell it from the others of its set, and are columns of the tables
    load: Callable[[], LoadedScene]
    rig_name: str
    rig: Mapping[str, Any]  # as `setup_of` takes it; empty for V
    is_measured: bool = True
    # The name of its objects, if other scenes show the same ones. Together they count once in an interval.
    target: str | None = None
    reading: Mapping[str, Any] | None = None  # its files, if these may amend the rig
    # Of V: its `m`, its `domain`, and any `currents` with their description.
    body: Mapping[str, Any] = field(default_factory=dict)


def phantom_of_shapes(shapes: Sequence[Shape]) -> Phantom:
    """Makes a truth of objects whose conductivities are not known."""
    kinds = (CONDUCTIVE if shape.kappa > 0 else RESISTIVE for shape in shapes)
    return Phantom(tuple(Inclusion(shape.region, STAND_INS[kind]) for shape, kind in zip(shapes, kinds)))


def half_of(seed: int) -> str:
    return "held out" if seed % 2 else "tuning"
