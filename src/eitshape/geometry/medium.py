"""What is known before a measurement: the domain, the arc that carries the currents, and the background."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.fitted import CORNER, FittedMesh, fitted_mesh
from eitshape.geometry.outlines import turning_angles
from eitshape.geometry.phantom import Phantom

# Edges of length h resolve so many currents on the unit circle. For more, those on the wall shrink.
RESOLVED_CURRENTS = 24
SINGULAR_GRADING = 8  # the edges on the wall, over those at an end of the arc or at a re-entrant corner


@dataclass(frozen=True, eq=False)
class Medium:
    """In unit coordinates. Arc length s runs counter-clockwise from `start`."""

    domain: Domain = UNIT_DISK
    start: float = 0.0  # a position along the wall
    arc: float | None = None  # the length that carries the currents, or None for the whole wall
    background: Phantom | None = None

    @property
    def is_unit(self) -> bool:
        """Whether it is the paper's disk or the ball, whose fields have closed forms."""
        return self.domain.outline is None and self.arc is None and self.background is None

    @property
    def is_unit_disk(self) -> bool:
        return self.is_unit and self.domain.dimension == 2

    @property
    def length(self) -> float:
        """ℓ, of the part of the wall that carries the currents."""
        return self.arc or self.domain.perimeter

    def place(self, phantom: Phantom) -> Phantom:
        return phantom.inside(self.domain, self.background)

    def conductivity(self, points: Array) -> Array:
        """σ₀"""
        return Phantom((), background=self.background).known(points)

    def arc_points(self, count: int) -> Array:
        return self.domain.wall_points(self.start + np.linspace(0, self.length, count))

    def mesh(self, h: float, m: int, phantom: Phantom | None = None) -> FittedMesh:
        """For the fields of m currents.

        It follows the interfaces of the background, and of a placed phantom.
        """
        wall_h = h * min(1, RESOLVED_CURRENTS / m * self.length / (2 * np.pi))
        singular = self._singular_positions()
        stops = singular, np.full(len(singular), wall_h / SINGULAR_GRADING)
        inside = phantom or Phantom((), background=self.background)
        return fitted_mesh(self.domain, h, wall_h=wall_h, stops=stops, phantom=inside)

    def _singular_positions(self) -> Array:
        positions = [] if self.arc is None else [self.start, self.start + self.arc]
        if self.domain.outline is not None:
            vertices = np.array(self.domain.outline.exterior.coords)[:-1]
            positions += list(self.domain.wall_positions(vertices[turning_angles(vertices) < -CORNER]))
        return np.unique(
            np.round(np.mod(positions, self.domain.perimeter), 9) % round(self.domain.perimeter, 9)
        )
