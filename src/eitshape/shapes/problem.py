"""What the methods need to know about a rig and its data. The disk and the tank each supply it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.forward.elements import BoundaryModel
from eitshape.geometry.domain import Domain
from eitshape.geometry.electrodes import Electrodes
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.raster import Raster
from eitshape.inverse.observation import Observation
from eitshape.inverse.spaces import Space

TANK_H = 0.04  # radii; the default mesh with electrodes
NONLINEAR_H = 0.03  # radii; the mesh of `refined`
WALL_ZONE = 0.2  # radii; the depth to which errors of the electrodes look like objects


@dataclass(frozen=True, eq=False)
class NonlinearData:
    """One frame as data ≈ weighting · pairs(F(1) − F(σ)), for σ on the cells of the model's mesh."""

    mesh: Mesh
    model: BoundaryModel
    weighting: Array | None
    data: Array
    drift: Array | None = None  # the data for a background 100 % more resistive, if it may have changed


@dataclass(frozen=True, eq=False)
class Frames:
    """Frames that share one weighting, and so one solver."""

    places: Array  # in the stack
    observation: Observation
    nonlinear: Callable[[int], NonlinearData]
    least_strength: Array | float = 0.0  # the |κ|√area below which a change is only drift
    doubtful: bool = False  # whether the model is known to be poor, so that an object needs more evidence


@dataclass
class Findings:
    """What was concluded about the data, in words."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Problem(ABC):
    space: Space
    domain: Domain
    currents: int
    electrodes: Electrodes | None = None

    @abstractmethod
    def observe(self, data: Array, reference: Array | None, findings: Findings) -> list[Frames]:
        """Check the frames, and bring them into the solver's coordinates."""

    @cached_property
    def raster(self) -> Raster:
        return Raster.over(self.space.mesh, self.domain)

    @cached_property
    def credible_volumes(self) -> Array:
        """The cells' volumes, discounted next to electrodes, whose errors look like small objects."""
        mesh = self.space.mesh
        if self.electrodes is None:
            return mesh.volumes
        return mesh.volumes * np.minimum(self.domain.depth(mesh.centroids) / WALL_ZONE, 1) ** 2
