"""What the methods need to know about a rig and its data. The disk and the tank each supply it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.forward.elements import BoundaryModel
from eitshape.geometry.domain import Domain
from eitshape.geometry.electrodes import Electrodes
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.plates import Plates
from eitshape.geometry.raster import Raster
from eitshape.inverse.observation import Observation
from eitshape.inverse.spaces import Space
from eitshape.shapes.patches import PatchViews

TANK_H, SOLID_TANK_H = 0.04, 0.12  # radii; the default meshes with electrodes
NONLINEAR_H = 0.03  # radii; the mesh of `refined`


@dataclass(frozen=True, eq=False)
class NonlinearData:
    """One frame as data ≈ weighting · pairs(F(1) − F(σ)), for σ on the cells of the model's mesh."""

    mesh: Mesh
    model: BoundaryModel
    weighting: Array | None
    data: Array
    noise: float  # the norm that the errors of the data are expected to have
    # The same frame, with its errors fitted to what these predicted pairs leave of it.
    reweighted: "Callable[[Array], NonlinearData] | None" = None
    poor_model: bool = False
    displacement: float = 0.0


@dataclass(frozen=True, eq=False)
class Frames:
    """Frames that share one weighting, and so one solver."""

    places: Array  # in the run of frames
    observation: Observation
    nonlinear: Callable[[int], NonlinearData]
    doubts: Callable[[int], list[str]]  # what the data alone give cause to doubt
    patches: PatchViews | None = None  # if the noise is known
    poor_model: bool = False  # if so, an object needs more evidence
    displacement: float = 0.0  # radii, of the real wall and electrodes from those of the model


@dataclass(frozen=True, eq=False)
class Unusable:
    """Frames from which no object can be found."""

    places: Array
    reason: str


@dataclass
class Findings:
    """What was concluded about the data, in words."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Series:
    """`observe` checks a run of frames, and brings them into the solver's coordinates."""

    count: int
    observe: Callable[[slice, Findings], Iterator[Frames | Unusable]]


class Body:
    """Where κ lives."""

    def __init__(self, space: Space, domain: Domain, electrodes: Electrodes | Plates | None = None) -> None:
        self.space, self.domain, self.electrodes = space, domain, electrodes

    def bare(self) -> "Body":
        """Without a solver, and without what is kept only for speed."""
        return Body(Space(replace(self.space.mesh), self.space.degree), self.domain, self.electrodes)

    @cached_property
    def raster(self) -> Raster:
        return Raster.over(self.space.mesh, self.domain)

    @cached_property
    def node_volumes(self) -> Array:
        mesh = self.space.mesh
        corners = mesh.cells.shape[1]
        return np.bincount(mesh.cells.ravel(), np.repeat(mesh.volumes / corners, corners))


class Problem(Body, ABC):
    currents: int

    @abstractmethod
    def series(self, data: Array, reference: Array | None, findings: Findings) -> Series:
        """Finds the frames, and does what is common to them."""
