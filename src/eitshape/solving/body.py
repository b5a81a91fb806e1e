"""Where κ lives: a domain and a finite element space on it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from eitshape.common.arrays import Array
from eitshape.geometry.medium import Medium
from eitshape.geometry.raster import Raster
from eitshape.inverse.spaces import Space
from eitshape.shapes.lattice import Lattice


@dataclass(frozen=True, eq=False)
class ElectrodeOutlines:
    """Electrodes as plain polygons, to be drawn and stored."""

    points: Array  # (electrodes, points, d), in unit coordinates
    stored: Mapping[str, Any]  # as in summary.json


class Body:
    def __init__(self, space: Space, medium: Medium, electrodes: ElectrodeOutlines | None = None) -> None:
        self.space = space
        self.medium = medium
        self.domain = medium.domain
        self.electrodes = electrodes

    def bare(self) -> "Body":
        """A copy without a solver or caches, which is cheap to pickle."""
        return Body(Space(replace(self.space.mesh), self.space.degree), self.medium, self.electrodes)

    @cached_property
    def raster(self) -> Raster:
        return Raster.over(self.space.mesh, self.domain)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice.over(self.space.mesh, self.domain)
