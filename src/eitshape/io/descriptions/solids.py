"""The inclusions of a phantom in three dimensions."""

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.solids import ImplicitSolid
from eitshape.io.values import Section, as_list, number, positive, triple

SOLID_KEYS = {
    "ball": ["center", "radius"],
    "ellipsoid": ["center", "semi_axes", "axis", "angle"],
    "cylinder": ["center", "radius", "height", "axis"],
    "box": ["center", "size", "axis", "angle"],
    "torus": ["center", "major_radius", "minor_radius", "axis"],
}


def solid_of(shape: str, section: Section) -> ImplicitSolid:
    """Its own z points along `axis`, and it is turned about that by `angle`, in degrees."""
    axis = np.array(section.get("axis", triple, (0, 0, 1)))
    if not axis.any():
        raise InputError("axis: a direction cannot be [0, 0, 0]")
    rotation = scipy.spatial.transform.Rotation
    tilt = rotation.align_vectors(axis / np.linalg.norm(axis), [0, 0, 1])[0]
    turn = rotation.from_euler("z", section.get("angle", number, 0.0), degrees=True)
    center = np.array(section.get("center", triple, (0.0, 0.0, 0.0)))
    return ImplicitSolid(
        "ellipsoid" if shape == "ball" else shape, center, _sizes(shape, section), (tilt * turn).as_matrix().T
    )


def _sizes(shape: str, section: Section) -> Array:
    def lengths(value: object) -> Array:
        return np.array(triple([positive(item) for item in as_list(value)]))

    if shape == "ellipsoid":
        return section.get("semi_axes", lengths)
    if shape == "box":
        return section.get("size", lengths) / 2
    if shape == "torus":
        major, minor = section.get("major_radius", positive), section.get("minor_radius", positive)
        if minor >= major:
            raise InputError("minor_radius must be less than major_radius")
        return np.array([major + minor, major + minor, minor])
    radius = section.get("radius", positive)
    return np.array([radius, radius, radius if shape == "ball" else section.get("height", positive) / 2])
