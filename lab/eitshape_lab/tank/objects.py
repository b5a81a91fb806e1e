"""What the search for objects is told about a rig, and what the rig adds to its findings."""

from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.evidence import Evidence, Priors
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.segmentation import find_objects
from eitshape.shapes.shape import Errors, Shape
from eitshape_lab.tank import diagnosis, flat_sides
from eitshape_lab.tank.baseline import Baseline

DRIFT = {False: 0.012, True: 0.002}  # |κ|√area: of water half a degree warmer, and of a heartbeat
CENTER_BY_BLUR = 0.12  # of the resolution; on simulated meshes, 9 centres in 10 were off by less
# The mean and the deviation of the level at which an object is cut, where the scale of κ is not known.
# That of a lung is lower, so that a lobe that is less well ventilated stays within the outline.
LEVEL = {False: (0.5, 0.1), True: (0.35, 0.05)}


def priors_of(baseline: Baseline, moved: float = 0.0) -> Priors:
    """The wall has `moved` by so many radii since the reference."""
    lattice, chest = baseline.tank.lattice, baseline.setup.chest
    has_depth = baseline.is_reference and lattice.domain.dimension == 3
    known_scale = not baseline.poor or has_depth
    lungs = chest and baseline.poor
    return Priors(
        exact_model=not baseline.poor,
        level=None if known_scale else LEVEL[lungs],
        groups=lattice.points[:, 0] > 0 if lungs else None,
        least_strength=DRIFT[chest] * np.sqrt(lattice.domain.size_factor),
        displacement=float(np.hypot(baseline.displacement, moved)),
    )


def find_tank_objects(
    baseline: Baseline,
    image: Array,
    evidence: Evidence,
    sign: int,
    *,
    sharp: bool,
    smoothing: float,
    has_signal: bool,
) -> Outcome:
    """Finds the objects in an image on the lattice, and adds the errors and doubts that the rig causes.

    `has_signal` is the outcome of the frame's test against noise. That test can miss an object which few
    values see, so on a rig where there may be one, the image is searched whatever the outcome.
    """
    found = Outcome()
    if has_signal or baseline.setup.may_see_locally:
        found = find_objects(image, evidence, sign, sharp, smoothing)
    if not has_signal and not found.shapes:
        # Noise alone often has a candidate that only just fails its test, which is no reason for doubt.
        # A blank image leaves only the question whether the data need an explanation.
        found = find_objects(np.zeros_like(image), evidence, sign, sharp, smoothing)
    errors = [_with_rig(baseline, *pair) for pair in zip(found.shapes, found.errors)]
    reasons = [*found.reasons, *diagnosis.of_objects(found.shapes, evidence.lattice.domain)]
    reasons += flat_sides.of_layers(found.shapes, baseline.tank.free_sides, evidence.lattice)
    if baseline.setup.may_see_locally and not any(map(baseline.unseen_distance, found.shapes)):
        reasons += diagnosis.of_blur(found.shapes, errors, evidence.lattice.domain)
    return Outcome(found.shapes, reasons, errors)


def _with_rig(baseline: Baseline, shape: Shape, errors: Errors) -> Errors:
    """Widens the error of a centre by what the electrodes do not resolve."""
    unseen = baseline.unseen_distance(shape)
    if baseline.setup.may_see_locally:
        unseen = max(unseen, CENTER_BY_BLUR * (errors.resolution or 0))
    return replace(errors, center=float(np.hypot(errors.center, unseen)))
