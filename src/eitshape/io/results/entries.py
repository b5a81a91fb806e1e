"""Objects as entries of summary.json, in the user's units, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.raster import CONDUCTIVE, PIXEL, RESISTIVE
from eitshape.geometry.voxels import parts_of
from eitshape.shapes.shape import SIZES, Errors, Shape, VoxelShape


def describe_object(shape: Shape, errors: Errors, domain: Domain) -> dict[str, Any]:
    def in_user_units(coordinates: Any) -> Any:
        return domain.to_user(np.array(coordinates)).round(6 - int(np.log10(domain.radius))).tolist()

    size, scale = SIZES[domain.dimension], domain.radius**domain.dimension
    entry = {
        "kind": "conductive" if shape.kappa > 0 else "resistive",
        "center": in_user_units(shape.center),
        size: shape.size * scale,
        "center_error": errors.center * domain.radius,
        f"{size}_range": [area * scale for area in errors.area],
        "resolution": errors.resolution and errors.resolution * domain.radius,
        "kappa": float(shape.kappa),
        "conductivity": shape.conductivity,
        "conductivity_bound": shape.bound,
    }
    if domain.dimension == 3:
        return entry | {"tunnels": shape.holes}
    light = shape.region.simplify(PIXEL / 20)
    return entry | {
        "outline": in_user_units(light.exterior.coords),
        "holes": [in_user_units(ring.coords) for ring in light.interiors],
    }


def shapes_of(objects: Sequence[Mapping[str, Any]], labels: Array, domain: Domain) -> list[Shape]:
    """In 3D the entries hold no surface, so it is taken from the labels."""
    if domain.dimension == 3:
        kinds = ((RESISTIVE, -1.0), (CONDUCTIVE, 1.0))
        return [
            VoxelShape(part, sign) for label, sign in kinds for part in parts_of(labels == label, share=0)
        ]
    regions = (domain.shape_to_unit(shapely.Polygon(item["outline"], item["holes"])) for item in objects)
    return [Shape(region, item["kappa"], item["conductivity"]) for region, item in zip(regions, objects)]
