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
from eitshape.inverse.spaces import Space
from eitshape.inverse.tikhonov import Tikhonov


@dataclass(frozen=True, eq=False)
class NonlinearData:
    """One frame as data ≈ weighting · pairs(F(1) − F(σ)), for σ on the cells of the model's mesh."""

    mesh: Mesh
    model: BoundaryModel
    weighting: Array | None
    data: Array
    drift: Array | None = None  # the data for a background 100 % more resistive, if it may have changed


@dataclass(frozen=True, eq=False)
class Observation:
    """Frames that share one weighting. `data` holds their parts in the range of the solver's matrix."""

    frames: Array  # their places in the stack
    solver: Tikhonov
    data: Array
    norms: Array  # of the whole frames
    entries: int  # in a whole frame
    nonlinear: Callable[[int], NonlinearData]
    twin: Array | None = None  # like `data`, but holding noise alone
    least_alpha: Array | float = (
        0.0  # over the largest eigenvalue; below it, errors of the model outweigh the signal
    )
    caution: float = 1.0  # times the most likely α
    least_strength: Array | float = 0.0  # the |κ|√area below which a change is only drift
    doubtful: bool = False  # whether the model is known to be poor, so that an object needs more evidence
    sure: Array | bool = False  # whether it is already known that there is a signal

    @cached_property
    def spectrum(self) -> Array:
        return self.solver.spectrum(self.data)

    def misfit(self, residual: Array) -> Array:
        """‖S(κ) − V‖ / ‖V‖ from the residual within the range."""
        squares = (residual**2).sum(axis=1) + np.maximum(self.norms**2 - (self.data**2).sum(axis=1), 0)
        return np.sqrt(squares) / np.where(self.norms > 0, self.norms, 1)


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
    def observe(self, data: Array, reference: Array | None, findings: Findings) -> list[Observation]:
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
        return mesh.volumes * np.minimum(self.domain.depth(mesh.centroids) / 0.2, 1) ** 2
