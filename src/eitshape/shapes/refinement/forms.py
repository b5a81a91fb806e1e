"""Simple outlines: a template that may be moved, turned and scaled, and perhaps stretched."""

from dataclasses import dataclass

import numpy as np
import shapely

from eitshape.arrays import Array
from eitshape.geometry.mesh import as_complex, as_points

ROUND = 96  # corners of a disk
TURNS = 12  # of a template, that are compared with an outline


@dataclass(frozen=True)
class Form:
    corners: int
    stretched: bool
    price: float  # the fall in cost that it must bring over a disk, as a share of that of a free outline


FORMS = {
    "disk": Form(ROUND, False, 0.0),
    "ellipse": Form(ROUND, True, 0.25),
    "square": Form(4, False, 0.55),
    "equilateral": Form(3, False, 0.55),
    "parallelogram": Form(4, True, 0.75),
    "triangle": Form(3, True, 0.75),
}


def price_of(form: str) -> float:
    return FORMS[form].price if form in FORMS else 1.0


def motions(form: str, z: Array) -> Array:
    """(motions, points): the displacements that keep the form, none longer than 1."""
    offsets = z - z.mean()
    offsets = offsets / np.abs(offsets).max()
    fields = [np.ones_like(z), 1j * np.ones_like(z), offsets]
    if FORMS[form].corners != ROUND:
        fields.append(1j * offsets)
    if FORMS[form].stretched:
        fields += [offsets.conj(), 1j * offsets.conj()]
    return np.array(fields)


def nearest_of_form(region: shapely.Polygon, form: str) -> shapely.Polygon:
    """With the region's centre and area and, if it may be stretched, its axes."""
    corners = FORMS[form].corners
    turns = np.arange(1 if corners == ROUND else TURNS)[:, None] / TURNS
    templates = as_points(np.exp(2j * np.pi * (np.arange(corners) + turns) / corners))
    if FORMS[form].stretched:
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
