"""What is known before a measurement: the domain, the background, and the currents with their arc."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.limits import MAX_CURRENTS
from eitshape.geometry.currents import TRIGONOMETRIC, Currents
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
    start_share: float = 0.0  # of the perimeter, from the outline's first point to `start`
    currents: Currents | None = None  # None for the trigonometric ones, or the harmonics of the ball

    @property
    def is_unit(self) -> bool:
        """Whether it is the paper's disk or the ball, whose fields have closed forms for any currents."""
        is_plain = self.domain.outline is None and self.background is None
        return is_plain and self.arc is None and self.start == 0

    @property
    def is_unit_disk(self) -> bool:
        return self.is_unit and self.domain.dimension == 2

    @property
    def is_papers(self) -> bool:
        """Whether it also has the paper's currents, for which the range of S has a closed form too."""
        return self.is_unit and self.currents is None

    @property
    def currents_name(self) -> str:
        return TRIGONOMETRIC if self.currents is None else self.currents.name

    @property
    def takes_odd_m(self) -> bool:
        """Whether its currents are not pairs of a sine and a cosine."""
        return self.arc is not None or self.currents is not None

    def bandwidth(self, m: int) -> int:
        """Returns the number of trigonometric currents that vary as fast as this medium's m currents."""
        return m if self.currents is None else min(self.currents.bandwidth, MAX_CURRENTS)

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
        wall_h = h * min(1, RESOLVED_CURRENTS / self.bandwidth(m) * self.length / (2 * np.pi))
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
