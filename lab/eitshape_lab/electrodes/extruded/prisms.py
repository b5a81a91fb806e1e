"""The mesh of an extruded domain: layers of prisms, each cut into three tetrahedra."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.tetrahedra import Tetrahedra


@dataclass(frozen=True, eq=False, kw_only=True)
class Prisms(Tetrahedra):
    """Layer by layer, three cells of equal volume over each cell of the section."""

    section: Mesh
    heights: Array

    def with_cells(self, points: Array, cells: Array) -> Tetrahedra:  # type: ignore[override]
        """Other cells have no layers."""
        return Tetrahedra(points, cells, np.zeros(len(cells), dtype=bool))


def prism_mesh(section: Mesh, heights: Array) -> Prisms:
    """Three cells to each prism. The order of the nodes decides each diagonal, so neighbours agree."""
    count = len(section.points)
    lower = np.sort(section.cells, axis=1) + count * np.arange(len(heights) - 1)[:, None, None]
    prisms = np.concatenate([lower, lower + count], axis=2)
    points = np.column_stack([np.tile(section.points, (len(heights), 1)), heights.repeat(count)])
    mesh = Tetrahedra.of(points, prisms[..., [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]]].reshape(-1, 4))
    return Prisms(points, mesh.cells, mesh.curved, section=section, heights=heights)
