"""A frame of electrode data as the method `refined` fits it."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.refinement.data import ModelError, NonlinearData
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.errors.weights import sensitivity_error, wall_has_moved, whitened
from eitshape_lab.tank.baseline import Baseline

# The entries of `ModelError` for a good rig, each with what a displacement of the electrodes by 1 adds.
MODEL_ERRORS = {
    "misfit": (0.01, 2.5),
    "detail_misfit": (0.03, 9.0),
    "center": (0.002, 1.2),
    "area": (0.06, 3.0),
    "outline": (0.007, 0.7),
}
INEXACT_ERRORS = {"center": 0.12, "area": 1.7, "outline": 0.06}  # the depth of a tank dilutes an object
OUTLINE_PRICE = 30.0  # higher than for V, since a rig's errors look like detail
DISPLACED_PRICE = 1500.0  # of a change to the set of objects, over a displacement


@dataclass(frozen=True, eq=False, kw_only=True)
class TankData(NonlinearData):
    baseline: Baseline
    fit: FrameFit

    def reweighted(self, predicted: Array) -> "TankData":
        return nonlinear_data(
            self.baseline, self.fit, self.fit.resistivity * self.baseline.coordinates.from_svec(predicted)
        )


def nonlinear_data(baseline: Baseline, fit: FrameFit, explained: Array | None = None) -> TankData:
    """With the rig's errors fitted to what an `explained` change of the transfer matrix leaves."""
    mesh, model = baseline.tank.nonlinear_model
    rest = fit if explained is None else fit.beyond(explained)
    moved = wall_has_moved(rest, linear=explained is None)
    white = whitened(
        rest,
        sensitivity_error(
            fit if baseline.poor else rest,
            baseline.errors.magnitudes,
            baseline.inexactness,
            not baseline.setup.chest,
        ),
        rigid=not moved,
    )
    data = white.data if explained is None else white.data + white.matrix @ explained
    displacement = np.hypot(baseline.displacement, moved * rest.displacement)
    errors = {name: np.hypot(least, slope * displacement) for name, (least, slope) in MODEL_ERRORS.items()}
    if baseline.poor:
        errors |= INEXACT_ERRORS
    # Under an inexact model the fit would add objects to explain the model's own error.
    change_price = np.inf if baseline.poor or moved else DISPLACED_PRICE * displacement
    return TankData(
        mesh,
        model.with_contacts(baseline.calibration.contacts),
        baseline.coordinates.for_svec(fit.resistivity * white.matrix),
        data,
        np.sqrt(len(data)),
        ModelError(outline_price=OUTLINE_PRICE, change_price=change_price, **errors),
        baseline=baseline,
        fit=fit,
    )
