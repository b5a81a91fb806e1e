"""Scores of detection: which true objects were found, and which found ones are false."""

from collections.abc import Sequence

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.outlines import polygons
from eitshape.geometry.voxels import parts_of
from eitshape.shapes.shape import Shape, VoxelShape

REACH = 0.15  # radii, between the centroids of a true object and the found one that stands for it
SEAM = 1e-9  # radii; parts that share an edge may miss it by rounding


def whole_objects(parts: Sequence[Shape]) -> list[Shape]:
    """Joins the parts of one kind that touch, such as overlapping inclusions. Each gets ±1 as its κ."""
    objects: list[Shape] = []
    for sign in (1, -1):
        own = [part for part in parts if part.kappa * sign > 0]
        if own and isinstance(own[0], VoxelShape):
            mask = np.any([part.mask for part in own], axis=0)
            objects += [VoxelShape(region, sign) for region in parts_of(mask)]
        else:
            objects += [Shape(region, sign) for region in _joined([part.region for part in own])]
    return objects


def _joined(regions: list[shapely.Polygon]) -> list[shapely.Polygon]:
    first, second = shapely.STRtree(regions).query(regions, "dwithin", SEAM) if len(regions) > 1 else ((), ())
    if np.array_equal(first, second):
        return regions
    return polygons(shapely.union_all(shapely.buffer(regions, SEAM, join_style="mitre")))


def detection_scores(found: Sequence[Shape], true: Sequence[Shape]) -> dict[str, float]:
    """Counts the `matched_pairs`, and the objects that are left over."""
    pairs = len(matched_pairs(found, true))
    return {
        "detected": pairs / len(true) if true else np.nan,
        "false_objects": len(found) - pairs,
        "right": int(pairs == len(true) == len(found)),
    }


def matched_pairs(found: Sequence[Shape], true: Sequence[Shape]) -> list[tuple[int, int]]:
    """Pairs as many found objects as possible with true ones of their kind, one to one, by their places."""
    if not found or not true:
        return []
    offsets = np.array([item.center for item in found])[:, None] - [item.center for item in true]
    distances: Array = np.linalg.norm(offsets, axis=2)
    same_kind = np.outer([item.kappa for item in found], [item.kappa for item in true]) > 0
    may_pair = same_kind & (distances <= REACH)
    if may_pair.sum(axis=0).max() <= 1 and may_pair.sum(axis=1).max() <= 1:
        pairs = np.nonzero(may_pair)  # as nearly always, and far faster than the general case
    else:
        # One more pair outweighs any distances.
        pairs = scipy.optimize.linear_sum_assignment(np.where(may_pair, distances, may_pair.size))
    return [(int(first), int(second)) for first, second in zip(*pairs) if may_pair[first, second]]
