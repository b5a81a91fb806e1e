"""What the search for objects is told about a rig, and what the rig adds to its findings."""

import math
from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.evidence import Evidence, Priors
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.segmentation import find_objects
from eitshape.shapes.shape import Errors, Shape
from eitshape_lab.tank import diagnosis, flat_sides
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.persistence import Trial

DRIFT = {False: 0.012, True: 0.002}  # |κ|√area: of water half a degree warmer, and of a heartbeat
CENTER_BY_BLUR = 0.12  # of the resolution; on simulated meshes, 9 centres in 10 were off by less
CENTER_BY_SHIFT = 0.7  # the full errors of a rig are larger than those that it mostly has
# The mean and the deviation of the level at which an object is cut, where the scale of κ is not known.
# That of a lung is lower, so that a lobe that is less well ventilated stays within the outline.
LEVEL = {False: (0.5, 0.1), True: (0.35, 0.05)}


def priors_of(baseline: Baseline, is_transformed: bool, moved: float = 0.0) -> Priors:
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
        is_transformed=is_transformed,
    )


def find_tank_objects(
    baseline: Baseline,
    image: Array,
    evidence: Evidence,
    trial: Trial,
    sign: int,
    *,
    sharp: bool,
    smoothing: float,
    has_signal: bool,
) -> Outcome:
    """Finds the objects in an image on the lattice, and adds the errors and doubts that the rig causes.

    `has_signal` tells whether the frame is more than noise. The objects must persist in the `trial`.
    """
    # A blank image leaves only the question whether the data need an explanation.
    found = find_objects(image if has_signal else np.zeros_like(image), evidence, sign, sharp, smoothing)
    if not found.shapes:
        reasons = list(found.reasons)
        if has_signal and not reasons:
            reasons = diagnosis.of_unlisted_change(baseline, image, trial)
        return Outcome(reasons=[*reasons, *diagnosis.of_blindness(baseline, trial.probes)])

    persistence, domain = trial.persistence_of(found.shapes), evidence.lattice.domain
    listed = np.flatnonzero(~persistence.is_ghost).tolist()
    shapes = [found.shapes[place] for place in listed]
    errors = [
        _with_rig(baseline, found.shapes[place], found.errors[place], persistence.shifts[place])
        for place in listed
    ]
    reasons = [*found.reasons, *persistence.doubts(baseline.faintest_object)]
    reasons += diagnosis.of_objects(shapes, domain)
    reasons += flat_sides.of_layers(shapes, baseline.tank.free_sides, evidence.lattice)
    if baseline.setup.may_see_locally and not any(map(baseline.unseen_distance, shapes)):
        reasons += diagnosis.of_blur(shapes, errors, domain)
    reasons += diagnosis.of_blindness(
        baseline, trial.probes, persistence.could_hide(baseline.faintest_object)
    )
    return Outcome(shapes, reasons, errors)


def _with_rig(baseline: Baseline, shape: Shape, errors: Errors, shift: float) -> Errors:
    """Widens the error of a centre by what the electrodes do not resolve, and by its `shift` in the trial."""
    unseen = baseline.unseen_distance(shape)
    if baseline.setup.may_see_locally:
        unseen = max(unseen, CENTER_BY_BLUR * (errors.resolution or 0))
    center = math.hypot(errors.center, unseen, CENTER_BY_SHIFT * min(shift, 1.0))
    return replace(errors, center=center)
