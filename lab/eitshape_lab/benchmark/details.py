"""What the benchmark asks of a result beyond its scores: whether its stated errors and probabilities hold."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from eitshape.geometry.domain import Domain
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, pixel_centers
from eitshape.shapes.detection import matched_pairs
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.probability import probability_of
from eitshape.shapes.scores import Truth
from eitshape.shapes.shape import Errors, Shape, VoxelShape


def error_details(outcome: Outcome, truth: Truth, domain: Domain) -> dict[str, Any]:
    """Returns plain values on a `frame` as a whole, and on each of its `objects` that has a true one."""
    pairs = matched_pairs(outcome.shapes, truth.objects)
    return {
        "frame": _resolution(outcome, truth.objects) | _calibration(outcome, truth, domain),
        "objects": [
            _intervals(outcome.shapes[found], outcome.errors[found], truth.objects[true])
            for found, true in pairs
        ],
    }


def _resolution(outcome: Outcome, objects: Sequence[Shape]) -> dict[str, Any]:
    """Returns the coarsest stated resolution, and whether all true gaps are beyond it."""
    resolution = max((errors.resolution or 0 for errors in outcome.errors), default=np.nan)
    gaps = [_gap(one, other) for one, other in combinations(objects, 2)]
    return {"resolution": float(resolution), "resolved": not min(gaps, default=np.inf) <= resolution}


def _gap(one: Shape, other: Shape) -> float:
    if isinstance(other, VoxelShape):
        return float(one.distances(other.surface).min())
    return one.region.distance(other.region)


def _intervals(found: Shape, errors: Errors, true: Shape) -> dict[str, float]:
    """Compares an object's stated errors with its true ones. In 3D, the area stands for the volume."""
    distance, (low, high) = float(np.linalg.norm(found.center - true.center)), errors.area
    return {
        "center_off": distance,
        "center_error": float(errors.center),
        "center_holds": float(distance <= errors.center),
        "area_off": abs(found.size - true.size),
        "area_error": float(high - low) / 2,
        "area_holds": float(low <= true.size <= high),
        "convexity": np.nan if isinstance(found, VoxelShape) else found.size / found.region.convex_hull.area,
    }


def _calibration(outcome: Outcome, truth: Truth, domain: Domain) -> dict[str, int]:
    """Counts, for each tenth of probability, its pixels, and those of them that are of that kind."""
    if not outcome.bands:
        return {}
    chances = probability_of(outcome.shapes, outcome.bands, domain.contains(pixel_centers()))
    true = truth.labels == np.reshape([RESISTIVE, CONDUCTIVE], (2, 1, 1))
    unsure = (chances > 0) & (chances < 100)
    tenths = chances[unsure] // 10
    counts = {"pixels": np.bincount(tenths, minlength=10), "hits": np.bincount(tenths, true[unsure], 10)}
    return {
        f"{name}_{10 * tenth + 5}": int(values[tenth])
        for name, values in counts.items()
        for tenth in range(10)
    }
