"""Matches the body that data come from with another one, which a solver assumes.

Both are in the same units and coordinates. A place on one wall stands for that on the other which lies at
the same share of the perimeter.
"""

from dataclasses import replace
from math import remainder

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.fields import FunctionField
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom

ROUNDING = 1e-9
FURTHEST_WALLS = 0.5  # radii; walls that are further apart are in other units, or in another place


def matched_medium(true: Medium, assumed: Medium) -> Medium:
    """Returns the true medium with the currents of the assumed one, each with its form and its norm."""
    if true.arc is not None and assumed.arc is None:
        raise InputError("it has an `arc`, and the assumed domain has none, so their currents cannot match")
    start = matched_position(true.domain, assumed.domain, assumed.start)
    if abs(remainder(start, true.domain.perimeter)) < ROUNDING:  # so that the disk keeps its closed forms
        start = 0.0
    if true.arc is not None:
        return replace(true, currents=assumed.currents)
    arc = assumed.arc and assumed.arc * true.domain.perimeter / assumed.domain.perimeter
    return replace(true, start=start, arc=arc, currents=assumed.currents)


def matched_position(true: Domain, assumed: Domain, position: float) -> float:
    """Returns where the true wall meets the ray from the assumed body's middle through a place on its wall.

    The shares of the perimeter are counted from there, so it does not matter where an outline's list begins.
    """
    wall = shapely.transform(true.wall.exterior, lambda points: assumed.to_unit(true.to_user(points)))
    if (apart := wall.hausdorff_distance(assumed.wall.exterior)) > FURTHEST_WALLS:
        raise InputError(
            f"its wall is up to {apart:.2g} radii from the assumed one, and the limit is {FURTHEST_WALLS}. "
            "Give both in the same units and coordinates"
        )
    [place] = assumed.wall_points(np.array([position]))
    hits = shapely.get_coordinates(shapely.LineString([(0, 0), 1e3 * place]).intersection(wall))
    if len(hits):  # a body that is not convex may lie beside the ray
        place = hits[np.linalg.norm(hits - place, axis=1).argmin()]
    return float(true.wall_positions(true.to_unit(assumed.to_user(place))[None])[0])


def reframed(phantom: Phantom, source: Domain, target: Domain) -> Phantom:
    """Takes a plane phantom from the unit coordinates of one domain to those of another."""
    if (source.radius, tuple(source.center)) == (target.radius, tuple(target.center)):
        return phantom

    def move(points: Array) -> Array:
        return target.to_unit(source.to_user(points))

    def conductivity(x: Array, y: Array) -> Array:
        assert phantom.field is not None
        return phantom.field(source.to_unit(np.stack([x, y], axis=-1)))

    inclusions = [
        replace(item, region=shapely.transform(item.region, move), curves=()) for item in phantom.inclusions
    ]
    field = phantom.field and FunctionField(conductivity, target).sampled()
    background = phantom.background and reframed(phantom.background, source, target)
    return Phantom(tuple(inclusions), field, background, phantom.part)
