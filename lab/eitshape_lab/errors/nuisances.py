"""The nuisance parameters of a rig: named changes of the values that are no object."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array


@dataclass(frozen=True)
class Group:
    """Its standard deviation is fitted to each frame, between `least` and `most`, starting from `usual`."""

    least: float
    usual: float
    most: float
    local: bool = False  # whether one electrode may have far more of it than the others


# The least values are what the best laboratory tanks show. An error beyond the most is a fault.
GROUPS = {
    "background": Group(0.05, 0.05, 1.0),  # relative
    "uneven": Group(0.002, 0.002, 0.002),  # relative; 0.1 K across a tank. No data tell it from an object
    "strain": Group(1e-3, 0.01, 0.2),  # a strain, the same everywhere
    "strain²": Group(1e-6, 1e-4, 0.04),
    "bending": Group(1e-4, 0.003, 0.1),  # strains that vary across the body
    "level": Group(1e-4, 0.002, 0.05),  # a strain in height
    "surface": Group(1e-3, 0.03, 0.2, local=True),  # radii, by which a flat side moves, as water's does
    "surface²": Group(1e-4, 0.01, 0.2, local=True),
    "movement": Group(1e-4, 0.002, 0.1, local=True),  # radii along the wall
    "contacts": Group(0.02, 0.2, 2.0, local=True),  # relative; no more shunting can be lost
    "leads": Group(1e-4, 0.01, 100.0, local=True),  # a resistance in series, times the conductance
    "currents": Group(1e-4, 0.003, 0.03),  # relative, for each injection
    "gains": Group(1e-5, 0.001, 0.02),  # relative, for each amplifier
    "repeats": Group(1.0, 1.0, 1.0),  # the fluctuations that the reference's own frames show
    "ground": Group(10.0, 10.0, 10.0),  # of the largest value; unknown for each injection
    # Between two frequencies. Where they are the same on all electrodes, no data tell them from an object.
    "polarisation": Group(1.0, 1.0, 1.0),  # a tenfold change of all contacts
    "unequal polarisation": Group(0.3, 1.0, 3.0, local=True),  # relative
    "stray": Group(0.05, 0.05, 0.05),  # an admittance to ground, over the conductance of the body
    "stray²": Group(0.003, 0.003, 0.003),
    "unequal stray": Group(1e-3, 0.01, 0.05, local=True),
    "source's response": Group(1e-4, 0.005, 0.03),  # relative, for each injection
    "amplifiers' response": Group(1e-5, 0.002, 0.02),  # relative, for each amplifier
}
SURFACE = ("surface", "surface²")  # the groups for the move of a flat side
WALL = ("strain", "strain²", "bending", "level", "movement")


@dataclass(frozen=True, eq=False)
class Nuisances:
    columns: Array  # (values, errors): the change for an error of 1
    names: Array  # the group of each column

    @classmethod
    def of(cls, grids: dict[str, Array]) -> "Nuisances":
        """From a stack of grids for each group."""
        stack = np.concatenate(list(grids.values()))
        names = np.repeat(list(grids), [len(members) for members in grids.values()])
        return cls(np.ascontiguousarray(stack.reshape(len(stack), -1).T), names)

    def pooled(self, values: Array) -> Array:
        """For each column, the sum over its group."""
        return np.bincount(self._groups, values)[self._groups]

    @cached_property
    def _groups(self) -> Array:
        return np.unique(self.names, return_inverse=True)[1]

    @cached_property
    def least(self) -> Array:
        return np.array([GROUPS[name].least for name in self.names])

    @cached_property
    def usual(self) -> Array:
        return np.array([GROUPS[name].usual for name in self.names])

    @cached_property
    def most(self) -> Array:
        return np.array([GROUPS[name].most for name in self.names])

    @cached_property
    def local(self) -> Array:
        return np.array([GROUPS[name].local for name in self.names])

    @cached_property
    def of_wall(self) -> Array:
        return np.isin(self.names, WALL)
