"""The errors of a rig as a covariance, and the weighting that makes them white."""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.sensitivity import pair_map
from eitshape.rig.calibration import Calibration, by_injection
from eitshape.rig.electrode_model import current_basis
from eitshape.rig.reading import centred
from eitshape.rig.setup import Setup

# Standard deviations of what may change between the reference and a frame, in units of the relative
# noise of one value.
CONTACT, AMPLITUDE = 30.0, 1.0
USUAL_NOISE = 1e-3  # against which the errors that the measurements share are weighed


@dataclass(frozen=True, eq=False)
class Weighting:
    """For the change d of the values used, `to_data` @ d ≈ `matrix` @ pairs(S(κ)), with white errors."""

    used: Array
    matrix: Array
    to_data: Array
    from_data: Array  # the change that a symmetric transfer matrix gives for these data
    scales: Array  # the grid to which the noise is proportional
    spare: Array  # the standard deviation, over that of the noise, of what is left of each value used
    setup: Setup

    def errors(self, change: Array) -> Array:
        """The relative error of each value, as the others show it; NaN where none does."""
        rest = np.full(change.shape, np.nan)
        rest[self.used] = change[self.used] - self.from_data @ (self.to_data @ change[self.used])
        rest = centred(self.setup, rest, self.used)
        rest[self.used] /= np.where(self.spare > 0.3, self.spare, np.nan)
        return rest / self.scales


def channel_map(setup: Setup, calibration: Calibration, used: Array) -> Array:
    """Φ: from the pairs of a symmetric transfer matrix to the values used."""
    basis = current_basis(len(setup.electrodes))
    injections, measurements = np.nonzero(used)
    drive = setup.drive.T @ basis
    measure = (setup.measure.T * calibration.electrode_gains)[measurements]
    if setup.by_pairs and not setup.grounded:  # gain errors act on the potentials against the sink
        sinks = setup.drive.argmin(axis=0)[injections]
        measure[np.arange(len(measure)), sinks] -= measure.sum(axis=1)
    drive, measure = drive[injections], measure @ basis
    i, j = np.triu_indices(basis.shape[1])
    rows = drive[:, i] * measure[:, j]
    rows += drive[:, j] * measure[:, i]
    rows *= np.where(i == j, 0.5, np.sqrt(0.5))
    return rows


def weighting_for(setup: Setup, calibration: Calibration, scales: Array, is_reference: bool) -> Weighting:
    """The noise of each value is in proportion to its scale, which is infinite for those not to be used."""
    used = np.isfinite(scales)
    whiteners = _whiteners(scales, _shared_errors(setup, calibration, scales))
    bounds = np.cumsum(used.sum(axis=1))[:-1]

    def whitened(rows: Array, transposed: bool = False) -> Array:
        for block, whitener in zip(np.split(rows, bounds), whiteners):
            block[:] = (whitener.T if transposed else whitener) @ block
        return rows

    channels = channel_map(setup, calibration, used)
    design = whitened(channels.copy())
    vectors, sizes, _ = np.linalg.svd(
        whitened(_nuisances(setup, calibration, channels, used, is_reference)), full_matrices=False
    )
    shrink = 1 - 1 / np.sqrt(1 + sizes**2)
    design -= vectors @ (shrink[:, None] * (vectors.T @ design))
    squares, directions = np.linalg.eigh(design.T @ design)
    kept = squares > 1e-11 * squares[-1]
    roots, directions = np.sqrt(squares[kept]), directions[:, kept]
    matrix, back = (directions * roots).T, design @ (directions / roots)
    back -= vectors @ (shrink[:, None] * (vectors.T @ back))
    to_data, from_data = whitened(back, transposed=True).T, channels @ (directions / roots)
    spare = np.sqrt(np.maximum(1 - np.einsum("ij,ji->i", from_data, to_data), 0))
    return Weighting(used, matrix, to_data, from_data, scales, spare, setup)


def _whiteners(scales: Array, shared: Array) -> list[Array]:
    blocks = ((row[np.isfinite(row)], np.flatnonzero(np.isfinite(row))) for row in scales)
    return [np.linalg.inv(np.linalg.cholesky(np.diag(row**2) + shared[np.ix_(at, at)])) for row, at in blocks]


def _shared_errors(setup: Setup, calibration: Calibration, scales: Array) -> Array:
    """The covariance over the measurements of what the reference's redundant injections disagree on."""
    count = scales.shape[1]
    whole = np.isfinite(calibration.residual).mean(axis=1) > 0.5
    drive, residual = setup.drive[:, whole].T, np.nan_to_num(calibration.residual[whole])
    spare = len(drive) - np.linalg.matrix_rank(drive) if whole.any() else 0
    if spare < count / 2 or calibration.own_gains:
        return np.zeros((count, count))
    residual = residual - drive @ np.linalg.lstsq(drive, residual)[0]
    return residual.T @ residual / spare / USUAL_NOISE**2


def _nuisances(
    setup: Setup, calibration: Calibration, channels: Array, used: Array, is_reference: bool
) -> Array:
    """Columns: changes of the values that are no object."""
    derivatives, expected = calibration.contact_derivatives, calibration.expected
    effects = channels @ (pair_map(derivatives.shape[1]) @ derivatives.reshape(len(derivatives), -1).T)
    contacts = CONTACT * (0.01 + calibration.contacts) * effects * (1 if is_reference else 100)
    columns = [contacts, 3 * contacts.sum(axis=1), AMPLITUDE * by_injection(expected)[:, used].T]
    if setup.grounded:
        columns.append(1e6 * by_injection(np.ones_like(expected))[:, used].T)
    return np.column_stack(columns)
