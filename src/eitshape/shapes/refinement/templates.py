"""Parametric outlines: similar or affine images of a circle, a square or a triangle."""

from dataclasses import dataclass

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_complex, as_points

ROUND = 96  # corners of a disk
TURNS = 12  # of a template, that are compared with an outline


@dataclass(frozen=True)
class Template:
    corners: int
    stretched: bool
    price: float  # the fall in cost that it must bring over a disk, as a share of that of a free outline


TEMPLATES = {
    "disk": Template(ROUND, False, 0.0),
    "ellipse": Template(ROUND, True, 0.25),
    "square": Template(4, False, 0.55),
    "equilateral": Template(3, False, 0.55),
    "parallelogram": Template(4, True, 0.75),
    "triangle": Template(3, True, 0.75),
}


def price_of(form: str) -> float:
    return TEMPLATES[form].price if form in TEMPLATES else 1.0


def motions(form: str, z: Array) -> Array:
    """(motions, points): a basis of the displacements that keep the form, none longer than 1."""
    offsets = z - z.mean()
    offsets = offsets / np.abs(offsets).max()
    fields = [np.ones_like(z), 1j * np.ones_like(z), offsets]
    if TEMPLATES[form].corners != ROUND:
        fields.append(1j * offsets)
    if TEMPLATES[form].stretched:
        fields += [offsets.conj(), 1j * offsets.conj()]
    return np.array(fields)


def nearest_of_form(region: shapely.Polygon, form: str) -> shapely.Polygon:
    """The template with the region's centroid and area and, if it is affine, its second moments."""
    corners = TEMPLATES[form].corners
    turns = np.arange(1 if corners == ROUND else TURNS)[:, None] / TURNS
    templates = as_points(np.exp(2j * np.pi * (np.arange(corners) + turns) / corners))
    if TEMPLATES[form].stretched:
        variances, axes = np.linalg.eigh(_second_moments(region))
        templates = templates @ (axes * np.sqrt(variances)) @ axes.T
    templates *= np.sqrt(region.area / shapely.Polygon(templates[0]).area)
    candidates = shapely.polygons(templates + region.centroid.coords[0])
    return candidates[shapely.area(shapely.intersection(candidates, region)).argmax()]


def _second_moments(region: shapely.Polygon) -> Array:
    """Of what the outer ring encloses, about the centre: a sum over the triangles of a fan."""
    points = shapely.get_coordinates(region.exterior) - region.centroid.coords[0]
    z = as_complex(points)
    areas = (z[:-1].conj() * z[1:]).imag
    parts = (points[:-1], points[1:], points[:-1] + points[1:])
    return sum(part.T * areas @ part for part in parts) / areas.sum()
