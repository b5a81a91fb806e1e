"""Objects that were found, and their labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from eitshape.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.quadrature import cell_quadrature
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, SIZE, mask_of


@dataclass(frozen=True)
class Errors:
    """Each holds the truth 9 times in 10."""

    center: float  # its distance
    area: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Band:
    """Points along an outline, and its standard deviation at each."""

    points: Array
    deviations: Array


@dataclass(frozen=True, eq=False)
class Shape:
    """A region in unit coordinates, with the κ that explains the data best if it is constant there."""

    region: Polygon
    kappa: float
    conductivity: float | None = None  # over that of the background; known after a nonlinear fit
    bound: str | None = None  # "lower" or "upper" if the conductivity is only that
    form: str = "free"  # or the name of a simple outline


def labels_of(shapes: Sequence[Shape]) -> Array:
    labels = np.zeros((SIZE, SIZE), dtype=np.uint8)
    for shape in sorted(shapes, key=lambda shape: -shape.region.area):
        labels[mask_of(shape.region)] = CONDUCTIVE if shape.kappa > 0 else RESISTIVE
    return labels


def cell_values(shapes: Sequence[Shape], mesh: Mesh) -> Array:
    """The mean on each cell of the κ that is constant on each shape."""
    z, weights = cell_quadrature(mesh, np.arange(len(mesh.cells)), 3)
    kappa = np.zeros(z.shape)
    for shape in shapes:
        kappa[shapely.contains_xy(shape.region, z.real, z.imag)] = shape.kappa
    return np.average(kappa, axis=1, weights=weights)
