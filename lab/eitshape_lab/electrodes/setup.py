"""A rig: its electrodes, its patterns, and what is stated about the layout of its files."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape_lab.electrodes.arcs import Electrodes, evenly_spaced
from eitshape_lab.electrodes.grids import FullGrid, ListedGrid
from eitshape_lab.electrodes.kinds import AnyElectrodes
from eitshape_lab.electrodes.model import CONTACT, current_basis
from eitshape_lab.electrodes.protocols import named_patterns, touched
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.limits import MAX_CHANNELS

ORDERS = ("electrode-1", "source")
GROUPINGS = ("injection", "measurement")
DRIVEN = ("kept", "dropped")
VALUES = ("signed", "magnitude")
COLUMNS = ("frames", "real-imaginary", "reference-target")
OMITTED = ("none", "reciprocals", "non-reciprocals", "beside-drive", "two-beside-drive")
EXTRA_VALUES = ("first", "last")
CHEST_PRESETS = ("draeger", "goemf", "sheffield", "swisstom")
BALANCE = 0.02  # of its total weight; a pattern that sums to less is a difference, rounded


@dataclass(frozen=True)
class Stated:
    """None is left to be worked out from the data."""

    order: str | None = None
    grouping: str | None = None
    driven: str | None = None
    values: str | None = None
    gains: bool | None = None
    columns: str | None = None
    omitted: str | None = None
    extra_value: str | None = None
    injections: bool = False  # whether the file itself names the electrodes of each


@dataclass(frozen=True, eq=False)
class Setup:
    """The values of a frame are held in its `grid`."""

    electrodes: AnyElectrodes
    drive: Array
    measure: Array
    stated: Stated = Stated()
    contact: float = CONTACT
    dropped: tuple[int, ...] = ()  # counted from 0
    variables: tuple[str, ...] = ()  # the usual names of the voltages in a .mat or .npz file
    places: tuple[int, ...] | None = None  # if channels are listed: injection · measurements + measurement
    preset: str | None = None  # that it starts from
    leak: float = 0.0  # the share of a pair's common mode, against the sink, that enters its value
    background: Phantom | None = None  # σ₀, in unit coordinates, if it is known not to be even
    current: float | None = None  # in A, that a weight of 1 in a pattern stands for
    depth: float | None = None  # of the water in a flat tank, in the units of the domain
    ventilated: bool = False  # whether breaths are sought in it, though it is no preset of a chest

    def __post_init__(self) -> None:
        count = len(self.electrodes)
        values = self.drive.shape[1] * self.measure.shape[1] if self.places is None else len(self.places)
        if values > MAX_CHANNELS:
            raise InputError(f"the patterns give more than {MAX_CHANNELS:,} values a frame")
        if not (touched(self.drive).any(axis=0).all() and touched(self.measure).any(axis=0).all()):
            raise InputError("a drive or measurement pattern is all zeros; remove it")
        if (np.abs(self.drive.sum(axis=0)) > BALANCE * np.abs(self.drive).sum(axis=0)).any():
            raise InputError("the currents of each drive pattern must sum to zero")
        if outside := [number + 1 for number in self.dropped if not 0 <= number < count]:
            raise InputError(f"electrode {outside[0]} cannot be dropped: they are numbered from 1 to {count}")

    @classmethod
    def even(cls, count: int, drive: str, measure: str = "adjacent") -> "Setup":
        """On the unit disk, with half its wall covered."""
        electrodes = Electrodes(UNIT_DISK, evenly_spaced(UNIT_DISK, count), np.full(count, np.pi / count))
        patterns = named_patterns(drive, electrodes)
        return cls(
            electrodes, patterns, named_patterns(measure, electrodes), Stated("electrode-1", "injection")
        )

    @property
    def arcs(self) -> Electrodes:
        """For the parts that work in two dimensions only."""
        assert isinstance(self.electrodes, Electrodes)
        return self.electrodes

    @property
    def may_see_locally(self) -> bool:
        """Whether an object may change only a few of the values: in a mesh in space, or in the ground."""
        if isinstance(self.electrodes, RectangularElectrodes):
            return self.places is not None and bool(self.electrodes.faces.all())
        return self.electrodes.domain.window is not None

    @property
    def chest(self) -> bool:
        return self.preset in CHEST_PRESETS

    @property
    def breathes(self) -> bool:
        return self.chest or self.ventilated

    @property
    def medium(self) -> Medium:
        return Medium(self.electrodes.domain, background=self.background)

    def unstated(self) -> "Setup":
        return replace(self, stated=Stated())

    @cached_property
    def grid(self) -> FullGrid | ListedGrid:
        if self.places is None:
            return FullGrid(self.drive, self.measure)
        return ListedGrid(self.drive, self.measure, np.array(self.places))

    @cached_property
    def by_pairs(self) -> bool:
        return bool((touched(self.drive).sum(axis=0) == 2).all())

    @cached_property
    def grounded(self) -> bool:
        """Whether values are potentials, which hold an unknown constant for each injection."""
        return bool((np.abs(self.measure.sum(axis=0)) > BALANCE * np.abs(self.measure).sum(axis=0)).any())

    @cached_property
    def driven(self) -> Array:
        """The grid of values that are measured on an electrode that carries current."""
        return self.grid.read(touched(self.drive).T, touched(self.measure))

    def near_drive(self, reach: int) -> Array:
        """The grid of values measured within so many electrodes of a driven one, counted round the ring."""
        near = sum(np.roll(touched(self.drive), step, axis=0) for step in range(-reach, reach + 1))
        return self.grid.read(np.asarray(near, dtype=bool).T, touched(self.measure))

    def avoiding(self, electrodes: tuple[int, ...]) -> Array:
        """The grid of values that do not involve these electrodes, as far as the patterns allow."""
        drive, measure = (
            touched(patterns)[list(electrodes)].any(axis=0) for patterns in (self.drive, self.measure)
        )
        involved = np.take(drive & self.by_pairs, self.grid.injections)
        return ~(involved | np.take(measure, self.grid.measurements))

    def voltages(self, transfer: Array) -> Array:
        """The grid for a transfer matrix, or a stack of them."""
        if self.leak or self.places is not None:
            return self.grid.read(self.potentials(transfer), self.leaking_measure)
        basis = current_basis(len(self.electrodes))
        return self.drive.T @ basis @ transfer @ (basis.T @ self.measure)

    @cached_property
    def leaking_measure(self) -> Array:
        return self.measure + self.leak / 2 * np.abs(self.measure)

    def potentials(self, transfer: Array) -> Array:
        """(injections, electrodes). Pairs are measured against their sink, the ground of most rigs."""
        basis = current_basis(len(self.electrodes))
        values = self.drive.T @ basis @ transfer @ basis.T
        return (
            values
            - values[..., np.arange(self.drive.shape[1]), self.drive.argmin(axis=0), None] * self.by_pairs
        )
