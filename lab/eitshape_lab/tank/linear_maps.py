"""The linear maps of `one_step`, from the values of a frame to whitened data.

A weighting follows from the reference alone. It allows for the noise that the reference shows, and for each
of the rig's named errors at its usual size. So one eigendecomposition serves every frame and every α.
Only a frame that lacks values needs another, since a lost value must not pass for one that has not changed.
"""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.errors.fixed import FixedWeighting, fixed_weighting
from eitshape_lab.limits import LEAST_VALUES
from eitshape_lab.tank import diagnosis
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.operators import TankOperators
from eitshape_lab.tank.probes import Probes

BREATHING_ALPHA = 5e-3  # of the largest eigenvalue; it parts the lungs, and keeps a moving wall out of them
KEPT = 3  # maps, for frames that lack values


class LinearMap:
    """All that the frames of a recording share. The solver's largest eigenvalue is scaled to 1."""

    def __init__(self, baseline: Baseline, kept: Array | bool = True, faulty: tuple[int, ...] = ()) -> None:
        """Makes the weighting and the solver from those values of the reference that are `kept`.

        `faulty` names the electrodes whose values are not kept because they are unsound.
        """
        self.baseline = baseline
        self.weighting: FixedWeighting = fixed_weighting(
            baseline.errors,
            np.isfinite(baseline.empty / baseline.gains) & kept,
            baseline.reference_fit,
            baseline.jitter,
            baseline.setup.breathes,
        )
        solver = baseline.solver.weighted(self.weighting.from_transfer)
        self.noise = float(solver.eigenvalues[-1]) ** -0.5
        self.solver = solver.scaled(self.noise)
        self.operators = TankOperators(
            baseline.tank,
            baseline.calibration.contacts,
            baseline.coordinates,
            self.noise * self.weighting.from_transfer,
        )
        self.cache: dict[Any, Any] = {}  # of a method that is a function
        used = self.weighting.used.reshape(baseline.empty.shape)
        self.reasons = [*diagnosis.of_lost_values(baseline, used, faulty), *diagnosis.of_rig(baseline)]

    @cached_property
    def responses(self) -> Array:
        """(lattice points, data), in the eigenvectors of the solver."""
        return self.baseline.responses @ self.solver.to_spectrum(np.arange(len(self.solver.eigenvalues))).T

    @cached_property
    def to_mean(self) -> Array:
        """From a spectrum to the mean of its κ where the belts are, with the α for breathing."""
        volumes, solver = self.baseline.tank.belted_volumes, self.solver
        duals = solver.duals(
            np.eye(len(solver.eigenvalues)), np.full(len(solver.eigenvalues), BREATHING_ALPHA)
        )
        return duals @ solver.representers.apply(volumes[None] / volumes.sum())[0]

    @cached_property
    def to_side_moves(self) -> Array:
        """The weighting's `to_side_moves`, for data that are given in the solver's eigenvectors."""
        return self.solver.spectrum(self.weighting.to_side_moves)

    @cached_property
    def probes(self) -> Probes:
        """Returns the probes in the solver's eigenvectors, in units of the noise that is allowed for."""
        to_spectrum = self.solver.to_spectrum(np.arange(len(self.solver.eigenvalues)))
        return self.baseline.probes(to_spectrum / self.noise)


class LinearMaps:
    """The map for the `whole` frames of a reference, and the latest few for frames that lack values."""

    def __init__(self, baseline: Baseline, kept: Array | bool = True) -> None:
        """All maps leave out the values of the reference that are not `kept`."""
        self.baseline = baseline
        self.whole = LinearMap(baseline, kept)
        self._partial = lru_cache(KEPT)(self._new_partial)

    def without(self, lost: Array, faulty: tuple[int, ...] = ()) -> LinearMap:
        """Returns the map for frames that lack these listed values, and those of the `faulty` electrodes."""
        if not (lost.any() or faulty):
            return self.whole
        baseline, all_used = self.baseline, self.whole.weighting.used
        kept = ~np.isnan(baseline.change(np.where(lost, np.nan, 0))) & baseline.setup.avoiding(faulty)
        used = all_used & kept.ravel()
        if used.sum() < LEAST_VALUES or np.array_equal(used, all_used):
            return self.whole
        return self._partial(used.tobytes(), faulty)

    def _new_partial(self, used: bytes, faulty: tuple[int, ...]) -> LinearMap:
        kept = np.frombuffer(used, bool).reshape(self.baseline.empty.shape)
        return LinearMap(self.baseline, kept, faulty)
