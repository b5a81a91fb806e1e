"""What the name of a column or an argument says about a coordinate."""

import re
from collections.abc import Sequence

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

_COORDINATES = {"x": "x", "y": "y", "z": "z", "r": "r|radius", "theta": "theta|phi|angle|θ|φ|azimuth"}
METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "in": 0.0254, "inch": 0.0254}


def coordinate_of(name: str) -> str:
    """x, y, z, r or theta; or nothing. x1 and x2 are not both x."""
    first = "".join(_words(name)[:1])
    return next((key for key, pattern in _COORDINATES.items() if re.fullmatch(pattern, first)), "")


def metres_of(name: str) -> float | None:
    """The unit of length that the name states."""
    return next((METRES[word] for word in reversed(_words(name)) if word in METRES), None)


def plane_points(columns: Array, names: Sequence[str]) -> Array:
    """x and y, and z if there is a third column, from columns with these names."""
    if len({metres_of(name) for name in names} - {None}) > 1:
        raise InputError(f"the columns {', '.join(names)} have different units; use one for all lengths")
    coordinates = [coordinate_of(name) for name in names]
    if "theta" in coordinates or "r" in coordinates:
        return _from_polar(columns, names, coordinates)
    initials = [name.strip()[:1].casefold() for name in names]  # as of xpos and ypos
    are_axes = len(set(initials) & set("xyz")) == len(names)
    return columns[:, np.argsort(initials)] if are_axes else columns


def _from_polar(columns: Array, names: Sequence[str], coordinates: list[str]) -> Array:
    if sorted(coordinates) not in (["r", "theta"], ["r", "theta", "z"]):
        raise InputError(f"the columns {', '.join(names)} must be x and y, or r and theta")
    radii, angles, *height = columns[:, np.argsort(coordinates)].T
    unit = names[coordinates.index("theta")].casefold()
    beyond_radians = "rad" not in unit and np.abs(angles).max() > 4 * np.pi
    if "deg" in unit or "°" in unit or beyond_radians:
        angles = np.radians(angles)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), *height])


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
