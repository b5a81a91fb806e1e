"""Whether a refinement is better than the objects that it started from."""

import math
from collections.abc import Sequence
from dataclasses import replace

from eitshape.shapes.outcome import Outcome
from eitshape.shapes.probability import even_band
from eitshape.shapes.refinement.covariance import laplace_errors
from eitshape.shapes.refinement.search import Refinement
from eitshape.shapes.shape import Shape

UNEXPLAINED = 0.3  # of the data, beyond their noise; flat bodies leave under a third of that
SAME_PLACE = 0.1  # radii

NO_FIT = (
    "The nonlinear model does not fit, so these are the objects of the method direct. "
    "The objects may not reach through the water, or the setup may be off: check both."
)
DIFFERENT = (
    "Refining changed the number or the places of the objects, so one of the two results is wrong. "
    "Compare with the method direct, and measure again with less noise."
)


def refined_outcome(refinement: Refinement, start: Outcome, of_data: Sequence[str]) -> Outcome:
    """`of_data` are those of the start's reasons that no method can remove."""
    state = refinement.state
    noise = state.objective.data.noise / state.objective.norm
    unexplained = max(state.misfit**2 - noise**2, 0) ** 0.5
    alike = _alike(state.shapes, start.shapes)
    may_differ = math.isfinite(state.objective.data.model_error.change_price)
    if unexplained > UNEXPLAINED or not state.shapes or not (alike or may_differ):
        bands = [even_band(shape, errors) for shape, errors in zip(start.shapes, start.errors)]
        return replace(start, reasons=[*start.reasons, NO_FIT], bands=bands)
    shapes, errors, bands = map(list, zip(*laplace_errors(state)))
    errors = [replace(own, resolution=_resolution_near(shape, start)) for shape, own in zip(shapes, errors)]
    reasons = start.reasons if alike else [*of_data, DIFFERENT]
    return Outcome(shapes, reasons, errors, bands)


def _resolution_near(shape: Shape, start: Outcome) -> float | None:
    """The fit may part what it was given as one, but it does not vouch for doing so."""
    distances = [shape.region.distance(first.region) for first in start.shapes]
    return start.errors[distances.index(min(distances))].resolution


def _alike(shapes: Sequence[Shape], others: Sequence[Shape]) -> bool:
    def matched(shape: Shape) -> bool:
        center = shape.region.centroid
        return any(
            o.kappa * shape.kappa > 0 and center.distance(o.region.centroid) < SAME_PLACE for o in others
        )

    return len(shapes) == len(others) and all(map(matched, shapes))
