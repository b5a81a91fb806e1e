"""Objects that were found, and their labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from eitshape.arrays import Array
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, SIZE, mask_of


@dataclass(frozen=True, eq=False)
class Shape:
    """A region in unit coordinates, with the κ that explains the data best if it is constant there."""

    region: Polygon
    kappa: float
    conductivity: float | None = None  # over that of the background; known after a nonlinear fit


def labels_of(shapes: Sequence[Shape]) -> Array:
    labels = np.zeros((SIZE, SIZE), dtype=np.uint8)
    for shape in sorted(shapes, key=lambda shape: -shape.region.area):
        labels[mask_of(shape.region)] = CONDUCTIVE if shape.kappa > 0 else RESISTIVE
    return labels
