"""Results and their verdicts, against the truth."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, pixel_centers
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.probability import probability_of
from eitshape.shapes.scores import dice
from eitshape.shapes.shape import Shape, labels_of
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.tank.problem import problem_for_setup

TOLERANCE = 0.15  # radii, between a true centre and the one found


@dataclass(frozen=True, eq=False)
class Known:
    """A frame and its reference, with the true objects in unit coordinates."""

    record: dict[str, Any]  # the columns that name it
    setup: Setup
    frames: tuple[Array, Array | None]
    truth: Sequence[Shape]
    outlined: bool = True  # whether the truth has the objects' outlines, or only their places


def judged(cases: Iterable[Known], methods: Sequence[str]) -> Iterator[dict[str, Any]]:
    """A record for each object that was found, so that its intervals can be counted."""
    for case in cases:
        solver, truth = Reconstructor(problem_for_setup(case.setup)), case.truth
        for method in methods:
            outcome = _outcome(solver, case, method)
            pairs = matches(outcome.shapes, truth)
            right = outcome.usable and len(pairs) == len(truth) == len(outcome.shapes)
            record = case.record | {"method": method, "objects": len(truth), "found": len(outcome.shapes)}
            record |= {"right": right, "verdict": outcome.verdict}
            record["dice"] = dice(labels_of(outcome.shapes), labels_of(truth)) if case.outlined else np.nan
            record |= _resolution(outcome, truth)
            record |= _calibration(outcome, truth, solver.problem.domain)
            yield from [record | _intervals(outcome, *pair) for pair in pairs] or [record]


def _outcome(solver: Reconstructor, case: Known, method: str) -> Outcome:
    """A refusal counts as an unusable frame."""
    try:
        return solver.reconstruct(*case.frames, method=method).outcomes[0]
    except InputError as error:
        return Outcome(reasons=[str(error)], usable=False)


def _resolution(outcome: Outcome, truth: Sequence[Shape]) -> dict[str, Any]:
    """The coarsest stated resolution, and whether all true gaps are beyond it."""
    resolution = max((errors.resolution or 0 for errors in outcome.errors), default=np.nan)
    gaps = [one.region.distance(other.region) for one, other in combinations(truth, 2)]
    return {"resolution": resolution, "resolved": not min(gaps, default=np.inf) <= resolution}


def _intervals(outcome: Outcome, found: Shape, true: Shape) -> dict[str, Any]:
    errors = outcome.errors[list(outcome.shapes).index(found)]
    distance, (low, high) = found.region.centroid.distance(true.region.centroid), errors.area
    return {
        "center_off": distance,
        "center_error": errors.center,
        "center_holds": float(distance <= errors.center),
        "area_off": abs(found.region.area - true.region.area),
        "area_error": (high - low) / 2,
        "area_holds": float(low <= true.region.area <= high),
        "convexity": found.region.area / found.region.convex_hull.area,
    }


def _calibration(outcome: Outcome, truth: Sequence[Shape], domain: Domain) -> dict[str, int]:
    """For each tenth of probability, its pixels, and those of them that are of that kind."""
    if not outcome.bands:
        return {}
    chances = probability_of(outcome.shapes, outcome.bands, domain.contains(pixel_centers()))
    true = labels_of(truth) == np.reshape([RESISTIVE, CONDUCTIVE], (2, 1, 1))
    unsure = (chances > 0) & (chances < 100)
    tenths = chances[unsure] // 10
    counts = {"pixels": np.bincount(tenths, minlength=10), "hits": np.bincount(tenths, true[unsure], 10)}
    return {
        f"{name}_{10 * tenth + 5}": int(values[tenth])
        for name, values in counts.items()
        for tenth in range(10)
    }


def matches(found: Sequence[Shape], truth: Sequence[Shape]) -> list[tuple[Shape, Shape]]:
    """The most pairs of one kind whose centres are within the tolerance."""
    apart = [[_apart(shape, true) for true in truth] for shape in found]
    costs = np.reshape(apart, (len(found), len(truth)))
    return [(found[i], truth[j]) for i, j in zip(*linear_sum_assignment(costs)) if costs[i, j] <= TOLERANCE]


def _apart(shape: Shape, true: Shape) -> float:
    distance = shape.region.centroid.distance(true.region.centroid)
    return distance if shape.kappa * true.kappa > 0 and distance <= TOLERANCE else 1e3
