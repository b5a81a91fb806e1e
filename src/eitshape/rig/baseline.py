"""All that follows from one reference frame: the reading, the calibration and the solver."""

from functools import lru_cache

import numpy as np

from eitshape.arrays import Array, Sparse
from eitshape.errors import InputError
from eitshape.inverse.sensitivity import Sensitivity, field_sensitivity
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.rig.calibration import calibrate, value_scales
from eitshape.rig.electrode_model import ElectrodeModel
from eitshape.rig.faults import (
    broken_electrodes,
    faulty_warning,
    suspect_electrodes,
    without_electrodes,
)
from eitshape.rig.linearisation import interaction_covariance, linear_whitener
from eitshape.rig.reading import centred, find_reading
from eitshape.rig.setup import Setup
from eitshape.rig.weights import Weighting, weighting_for
from eitshape.shapes.problem import Findings

KEPT = 4  # weightings, for the frames of a series that differ in their noise


class Baseline:
    """Without a reference, `frame` is the data, and the homogeneous model fitted to it stands in."""

    def __init__(
        self,
        setup: Setup,
        model: ElectrodeModel,
        penalty: Sparse,
        depths: Array,
        frame: Array,
        is_reference: bool,
    ) -> None:
        self.setup, self.is_reference, self.findings = setup, is_reference, Findings()
        body = model.with_contacts(setup.contact)
        self.reading = find_reading(setup, body.transfer(body.fields()), frame, is_reference, self.findings)
        grid = np.where(setup.avoiding(setup.dropped), self.reading.grids(frame), np.nan)
        if np.isfinite(grid).sum() < 5:
            raise InputError("fewer than five values are left, which is too few; use more electrodes")
        self.calibration = calibrate(setup, model, grid, is_reference)
        scales = value_scales(setup, self.calibration.expected, np.isfinite(grid))
        if is_reference and (broken := broken_electrodes(setup, self.calibration.residual / scales)):
            self.findings.warnings.append(faulty_warning(broken, left_out=True))
            grid = without_electrodes(setup, grid, broken)
            self.calibration = calibrate(setup, model, grid, is_reference)
        fitted = self.calibration.expected * self.calibration.gains
        self.empty = grid if is_reference else np.where(np.isfinite(grid), fitted, np.nan)
        self._modelled_empty = self.empty / self.calibration.gains  # in the model's units
        self._scales = value_scales(setup, self.calibration.expected, np.isfinite(grid))
        gradients = body.cell_gradients(self.calibration.fields)
        self._solver = Tikhonov.of(Sensitivity(field_sensitivity(gradients)), penalty)
        self._interactions = interaction_covariance(gradients, depths)
        self.weighting = lru_cache(KEPT)(self._weighting)
        self.solver = lru_cache(KEPT)(self._weighted_solver)
        self._report()

    def changes(self, frames: Array, findings: Findings) -> Array:
        """Grids of reference minus frame, in the model's units, without the values of broken electrodes."""
        grids, gains = self.reading.grids(frames), self.calibration.gains
        changes = (self.empty - grids) / gains
        for grid, change in zip(grids, changes) if self.is_reference else ():
            used = np.isfinite(change)
            if used.sum() < 20:
                continue
            # A dead electrode keeps reciprocity, so it shows only in having lost nearly all its voltage.
            dead = np.where(used, np.abs(grid) < 0.02 * np.abs(self.empty), np.nan)
            errors = np.fmax(np.abs(self.plain_weighting(used).errors(change)), dead)
            if broken := broken_electrodes(self.setup, errors):
                findings.warnings.append(faulty_warning(broken, left_out=True))
                change[:] = without_electrodes(self.setup, change, broken)
        return changes

    def plain_weighting(self, used: Array) -> Weighting:
        return self.weighting(np.where(used, 1.0, np.inf).tobytes())

    def is_unlike(self, change: Array) -> bool:
        """Whether a frame is in other units or another order than the reference."""
        used = np.isfinite(change)
        known = used & ~(self.setup.driven & self.setup.by_pairs)
        if not self.is_reference or known.sum() < 5:
            return False
        empty, less = (centred(self.setup, grid, known)[known] for grid in (self._modelled_empty, change))
        if (
            not 0.2 < np.median(np.abs(empty - less)) / np.median(np.abs(empty)) < 5
            or empty @ less > empty @ empty
        ):
            return True
        # An object may change much, but it keeps reciprocity.
        large = np.median(np.abs(self.beyond_drift(change) / self._scales)[known]) > 0.15
        return large and self.disagreement(self.plain_weighting(used), change) > 0.5

    def beyond_drift(self, change: Array) -> Array:
        """A change without the part that a new conductivity of the background would explain."""
        known = np.isfinite(change)
        found, empty = (centred(self.setup, grid, known) for grid in (change, self._modelled_empty))
        weighted = (empty / self._scales**2)[known]
        return found - empty * (weighted @ found[known]) / (weighted @ empty[known])

    def disagreement(self, weighting: Weighting, change: Array) -> float:
        """How far redundant values differ, over the change that they show; NaN if there are none."""
        errors = weighting.errors(change)
        known = np.isfinite(errors)
        size = np.linalg.norm((self.beyond_drift(change) / weighting.scales)[known])
        return min(float(np.linalg.norm(errors[known]) / size), 1.0) if known.sum() >= 10 and size else np.nan

    def drift(self, weighting: Weighting) -> Array:
        """The data, but for their sign, of a background twice as resistive."""
        return weighting.to_data @ self._modelled_empty[weighting.used]

    def _weighting(self, inflation: bytes) -> Weighting:
        scales = self._scales * np.frombuffer(inflation).reshape(self._scales.shape)
        return weighting_for(self.setup, self.calibration, scales, self.is_reference)

    def _weighted_solver(self, inflation: bytes, nonlinearity: float) -> tuple[Tikhonov, Array]:
        """The solver for the linear model, and the matrix from the changes used to its data."""
        weighting = self.weighting(inflation)
        second = linear_whitener(
            weighting.matrix, nonlinearity**2 * self._interactions, self.drift(weighting), self._solver.gram
        )
        return self._solver.weighted(second @ weighting.matrix), second @ weighting.to_data

    def _report(self) -> None:
        calibration, radius = self.calibration, self.setup.electrodes.domain.radius
        if calibration.own_gains:
            self.findings.notes.append(
                "Each channel has a gain of its own, so only relative changes are used."
            )
            return
        contact = f"{np.median(calibration.contacts) * radius:.2g}"
        self.findings.notes.append(
            f"Fitted background: conductivity × depth = {1 / calibration.scale:.4g} for a current of 1; "
            f"contact impedance × conductivity = {contact}. The model misses by {calibration.miss:.1%}."
        )
        if not self.is_reference:
            self.findings.warnings.append(
                "There is no reference, so a fitted homogeneous model stands in. "
                "Errors in the outline and the electrodes will show as objects, most of all near the wall."
            )
        elif suspects := suspect_electrodes(self.setup, calibration.residual / self._scales, 0.02):
            self.findings.warnings.append(faulty_warning(suspects))
