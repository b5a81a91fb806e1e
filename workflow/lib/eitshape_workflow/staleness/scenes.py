"""A digest of the scenes that a user's function gives. Their data rerun with it, and not with the code."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from eitshape.errors import InputError
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.solids import ImplicitSolid
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.user_code import load_function

DECIMALS = 9  # of the numbers in a digest; beyond them the nodes of a cluster may differ


def scenes_digest(file: str, name: str, seeds: Sequence[int], medium: Medium) -> str:
    function, digests = load_function(file, name), []
    for seed in seeds:
        try:
            digests.append(digest_of(_content_of(medium.place(phantom_from(function, seed=seed)))))
        except InputError:
            digests.append("no scene")
    return digest_of(digests)


def check_scenes(forward: Mapping[str, Any], medium: Medium) -> None:
    """Refuses the task of a forward job whose function no longer gives the scenes that were planned."""
    name, seeds = forward["phantom"], forward.get("seeds", [0])
    if scenes_digest(forward["shape_file"], name, seeds, medium) != forward["scenes_digest"]:
        raise InputError(
            f"the shape {name} is not what it was when this run was planned. If its code or its data have "
            "changed meanwhile, run again. If it draws random numbers, take them from its argument `seed`"
        )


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
