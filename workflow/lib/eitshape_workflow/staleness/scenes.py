"""A digest of the scenes that a user's function gives. Their data rerun with it, and not with the code."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from eitshape.common.errors import InputError
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.solids import ImplicitSolid
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.user_code import phantom_in

DECIMALS = 9  # of the numbers in a digest; beyond them the nodes of a cluster may differ


def scene_digest(phantom: Phantom) -> str:
    return digest_of(_content_of(phantom))


def scenes_digest(task: Mapping[str, Any]) -> str:
    """Calls the function of a forward job for each of its scenes, and digests the phantoms that it gives."""
    digests = []
    for scene in task["scenes"]:
        with suppress(InputError):
            digests.append(scene_digest(phantom_in(task, scene)))
    return digest_of(digests)


def currents_digest(medium: Medium) -> str:
    """Digests the currents that a user's function gives."""
    assert medium.currents is not None
    coefficients = medium.currents.coefficients
    size = float(np.linalg.norm(coefficients))
    return digest_of([f"{size:.6e}", (np.round(coefficients / size, DECIMALS - 2) + 0.0).tobytes().hex()])


def _content_of(phantom: Phantom) -> list[Any]:
    """All the numbers that define a phantom. A field is given by its values on pixels."""
    arrays: list[Any] = [] if phantom.field is None else [phantom.field.sampled().values]
    kinds = []
    for item in phantom.inclusions:
        region = item.region
        arrays.append([item.conductivity, item.power])
        if isinstance(region, ImplicitSolid):
            kinds.append(region.kind)
            arrays += [region.center, region.sizes, region.axes]
        else:
            arrays += [shapely.get_coordinates(ring) for ring in shapely.get_rings(region)]
    return [kinds, *((np.round(values, DECIMALS) + 0.0).tobytes().hex() for values in arrays)]
