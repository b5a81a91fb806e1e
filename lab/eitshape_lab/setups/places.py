"""A setup from the places of electrodes alone, as a meter's file gives them."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import pdist

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

ROUND = 0.01  # of the radius; electrodes that near to a circle about the origin lie on it
NAIL = 0.03  # radii, the width of an electrode; those of meters are nails or screws
OUTLINE_POINTS = 96
WIDEST_GAP = np.radians(150)  # between neighbours, seen from the middle; more leaves the body open
INNER_SHARE = 0.04  # of the electrodes; if so many lie deep within the others, they fill a plane
GROUND = 0.8  # of the extent of electrodes on the ground: how far the box reaches beside and below them
SAME_ANGLE = 0.02  # radians; electrodes nearer than this stand above each other


def setup_around(places: Array) -> dict[str, Any]:
    """The wall is a smooth curve through them. In 3D the body reaches a little above and below them.

    Electrodes that fill a plane are on level ground.
    """
    if places.shape[1] == 2 and _fill_a_plane(places):
        return _on_a_lid(places)
    radii = np.linalg.norm(places[:, :2], axis=1)
    outline = _outline(places[:, :2])
    radius = np.ptp(outline, axis=0).max() / 2
    rounded = partial(_rounded, size=radius)
    is_round = np.ptp(radii) < 2 * ROUND * radius
    domain = {"radius": rounded(radii.mean())} if is_round else {"outline": rounded(outline)}
    if places.shape[1] == 3:
        low, high = places[:, 2].min(), places[:, 2].max()
        margin = low if 0 < low < high - low + radius else radius / 2
        places = places + [0, 0, margin - low]
        domain["height"] = rounded(high - low + 2 * margin)
    return {"domain": domain, "electrodes": {"positions": rounded(places), "width": rounded(NAIL * radius)}}


def _fill_a_plane(places: Array) -> bool:
    """Tells whether some electrodes lie deep within the convex hull of them all.

    On the wall of a body hardly any does, even in a dent.
    """
    hull = shapely.multipoints(places).convex_hull
    depths = shapely.distance(hull.boundary, shapely.points(places))
    is_inner = depths > np.linalg.norm(places - places.mean(axis=0), axis=1) / 2
    return bool(hull.area and is_inner.mean() >= INNER_SHARE)


def _on_a_lid(places: Array) -> dict[str, Any]:
    """The box reaches so far beyond the electrodes that its walls hardly matter."""
    extent = np.ptp(places, axis=0).max()
    rounded, depth = partial(_rounded, size=extent), GROUND * extent
    (left, front), (right, back) = places.min(axis=0) - depth, places.max(axis=0) + depth
    outline = [[left, front], [right, front], [right, back], [left, back]]
    positions = np.column_stack([places, np.full(len(places), depth)])
    return {
        "domain": {"outline": rounded(outline), "height": rounded(depth)},
        "electrodes": {"positions": rounded(positions), "width": rounded(pdist(places).min() / 5)},
    }


def _outline(points: Array) -> Array:
    middle = points.mean(axis=0)
    z = (points - middle) @ [1, 1j]
    z = z[np.argsort(np.angle(z))]
    gaps = np.diff(np.angle(z), append=np.angle(z[0]) + 2 * np.pi)
    if gaps.max() > WIDEST_GAP:
        raise InputError("the electrodes do not surround a body; a survey along a line cannot be imaged here")
    z = z[gaps > SAME_ANGLE]
    angles = np.append(np.angle(z), np.angle(z[0]) + 2 * np.pi)
    around = np.linspace(0, 2 * np.pi, OUTLINE_POINTS, endpoint=False)
    radii = CubicSpline(angles, np.abs(np.append(z, z[0])), bc_type="periodic")(around)
    return middle + radii[:, None] * np.column_stack([np.cos(around), np.sin(around)])


def _rounded(values: Any, size: float) -> Any:
    """To five digits of the body's size, wherever the body lies."""
    return (np.round(values, 4 - int(np.log10(size))) + 0.0).tolist()
