"""The objects of seven KIT4 cases, in tank radii.

Centres and areas come from a third party's masks of the archive's photos (doi:10.5281/zenodo.1203914) and are
good to about 0.1. The outlines around them, and the turn of the square and the triangles, are model-labelled.
"""

import numpy as np
from shapely import Polygon

from eitshape.geometry.mesh import as_points
from eitshape.shapes.shape import Shape

# sign, centre, area and, unless round, the number of corners and the direction of one in degrees
_OBJECTS: dict[str, list[tuple]] = {
    "1_1": [(-1, 0.47j, 0.12)],
    "1_4": [(1, -0.07 + 0.31j, 0.04)],
    "2_2": [(-1, -0.23 + 0.57j, 0.10), (-1, -0.41 - 0.24j, 0.17, 3, 112)],
    "2_4": [(1, 0.55 + 0.16j, 0.10), (1, 0.26 - 0.42j, 0.22)],
    "3_1": [(-1, 0.14 + 0.50j, 0.09), (-1, -0.45 + 0.09j, 0.23, 4, 27), (-1, 0.40 - 0.30j, 0.15, 3, 270)],
    "3_4": [(1, -0.45 + 0.34j, 0.08), (1, 0.39 + 0.12j, 0.20), (1, -0.35 - 0.55j, 0.08)],
    "4_4": [(-1, 0.26 - 0.52j, 0.10), (1, 0.51 - 0.08j, 0.09)],
}
CASES = tuple(_OBJECTS)


def pictured_shapes(case: str) -> list[Shape]:
    return [_shape(*values) for values in _OBJECTS[case]]


def _shape(sign: int, center: complex, area: float, corners: int = 64, angle: float = 0.0) -> Shape:
    radius = np.sqrt(2 * area / (corners * np.sin(2 * np.pi / corners)))
    turns = np.radians(angle) + 2 * np.pi * np.arange(corners) / corners
    return Shape(Polygon(as_points(center + radius * np.exp(1j * turns))), 2.0 * sign)
