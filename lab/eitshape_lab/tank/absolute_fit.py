"""A regularised Gauss-Newton fit of log σ to one frame, with the background, contacts and the rig's errors.

The values are modelled as

    U = b · voltages(F(σ, z) + D) + Gθ + noise,        log σ = Bx.

b is the background's resistivity, z are the contacts, and D is what this mesh misses in the empty body. The
columns of G are the errors of currents, gains and electrodes' places. x has the prior of `total_variation`,
by lagged diffusivity. Its weight and the noise follow from MacKay's fixed point at each step.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve, null_space, orth

from eitshape.common.arrays import Array
from eitshape.geometry.phantom import Phantom
from eitshape.inverse.penalties import taper
from eitshape_lab.calibration.fit import (
    LEAST_CONTACT,
    MOST_CONTACT,
    by_injection,
    gain_derivatives,
    value_scales,
)
from eitshape_lab.electrodes.model import ElectrodeModel, current_basis, simulate_transfer
from eitshape_lab.tank.baseline import Baseline

STEPS = 12  # six bring the noise down from `FIRST_NOISE`, and the others sharpen the edges
FINE_H = 0.05  # of the quadratic elements that give D
LEAST_NOISE = 0.001  # relative; the mesh errs by as much around objects
OBJECT_ERROR = 0.1  # of what objects do to the values: real ones are not quite upright, nor purely resistive
FIRST_NOISE = 0.1  # assumed by the first step, whose linear model is no better
FALL = 0.5  # the noise falls no faster from step to step, so that the linear model keeps up
LONGEST_STEP = 1.5  # in log σ
SPARSITY = 2.0  # the weight of the L¹ term, which makes the background the commonest conductivity
WALL = 0.3  # the share of the taper: a change at the wall may be the electrodes' doing
CAUTION = 1.5  # times MacKay's weight, as errors of the model are not independent
FAULT_RATIO = 6.0  # the F statistic from which a channel is faulty; chance stays below 3
LEAST_FAULT = 5e-4  # relative; a smaller breach of reciprocity does no harm
RANK_TOLERANCE = 1e-9
# The prior deviation of each group of errors.
DEVIATIONS = {
    "background": 10.0,
    "common contact": 0.1,
    "contacts": 0.02,
    "currents": 0.01,
    "gains": 0.005,
    "movement": 0.005,
    "ground": 1e3,
    "faults": 0.05,
}


@dataclass(frozen=True, eq=False)
class AbsoluteFit:
    """Each row is a value in use, over its size."""

    logs: Array  # x
    resistivity: float  # b
    noise: float  # relative
    faulty: list[int]  # electrodes
    residual: Array
    columns: Array  # the derivatives by b, z and θ, each times its prior deviation
    readout: Array  # the derivatives by the transfer matrix


class AbsoluteModel:
    def __init__(self, baseline: Baseline, grid: Array) -> None:
        setup, calibration = baseline.setup, baseline.calibration
        self._baseline, self._prior = baseline, baseline.tank.total_variation
        known = np.isfinite(grid)
        self._used = known.ravel()
        self._values = grid[known] / calibration.scale
        self._sizes = value_scales(setup, calibration.expected, known)[known]
        self._readout = baseline.coordinates.channels[self._used] / self._sizes[:, None]
        empty = Phantom((), background=setup.background)
        fine = simulate_transfer(empty, setup.arcs, calibration.contacts, FINE_H)[1]
        self._missed = fine - calibration.transfer

    def relative(self, grids: Array) -> Array:
        """(values in use, grids)"""
        return (grids.reshape(len(grids), -1)[:, self._used] / self._sizes).T

    def fit(self, progress: Callable[[str], None]) -> AbsoluteFit:
        first_contacts, count = self._baseline.calibration.contacts, self._prior.basis.shape[1]
        held = 2 + len(first_contacts)  # b and z are in the model itself, and θ is added to it
        logs, resistivity = np.zeros(count), 1.0
        residual, jacobian, columns = self._linearise(logs, resistivity, first_contacts)
        faulty = self._faulty_electrodes(residual, columns)
        faults = [DEVIATIONS["faults"] * self._faults(electrode) for electrode in faulty]
        columns = np.hstack([columns, *faults])
        errors = np.zeros(columns.shape[1])
        noise, strength = FIRST_NOISE, 1.0
        for step in range(1, STEPS + 1):
            design, unknowns = np.hstack([jacobian, columns]), np.append(logs, errors)
            target = residual + design @ unknowns
            solution, noise, strength = _posterior_mean(design, target, self._penalty(logs), noise, strength)
            noise = max(noise, OBJECT_ERROR * float(np.sqrt(np.mean((jacobian @ solution[:count]) ** 2))))
            change = solution - unknowns
            change *= LONGEST_STEP / max(np.abs(change[:count]).max(), LONGEST_STEP)
            logs, errors = logs + change[:count], errors + change[count:]
            resistivity = float(np.exp(DEVIATIONS["background"] * errors[0]))
            moved = DEVIATIONS["common contact"] * errors[1] + DEVIATIONS["contacts"] * errors[2:held]
            residual, jacobian, columns = self._linearise(logs, resistivity, first_contacts + moved)
            columns = np.hstack([columns, *faults])
            residual = residual - columns[:, held:] @ errors[held:]
            progress(f"step {step} of {STEPS}, misfit {np.sqrt(np.mean(residual**2)):.2%}")
        return AbsoluteFit(logs, resistivity, noise, faulty, residual, columns, resistivity * self._readout)

    def _faults(self, electrode: int) -> Array:
        """The columns for any error in the electrode's row, and in its column, of the transfer matrix."""
        basis = current_basis(len(self._baseline.setup.electrodes))
        rows = basis[electrode][None, :, None] * np.eye(basis.shape[1])[:, None, :]
        return self.relative(self._baseline.setup.voltages(np.concatenate([rows, rows.swapaxes(1, 2)])))

    def _faulty_electrodes(self, residual: Array, columns: Array) -> list[int]:
        """Those whose channels break reciprocity, by forward selection with an F-test.

        Without a reference nothing cancels such a fault, and its reciprocal half would look like objects.
        """
        count = len(self._baseline.setup.electrodes)
        unexplained = null_space(np.hstack([self._readout, columns]).T, RANK_TOLERANCE)
        data = residual @ unexplained
        faults = [unexplained.T @ self._faults(electrode)[:, : count - 1] for electrode in range(count)]
        faulty: list[int] = []
        freedom = len(data) - count
        while freedom > count and data @ data > len(data) * LEAST_FAULT**2:
            spans = [orth(fault, RANK_TOLERANCE) for fault in faults]
            explained = np.array([np.sum((data @ span) ** 2) for span in spans])
            explained[faulty] = 0
            best = int(explained.argmax())
            if explained[best] / count < FAULT_RATIO * (data @ data - explained[best]) / freedom:
                break
            span = spans[best]
            data, faults = data - span @ (data @ span), [f - span @ (span.T @ f) for f in faults]
            faulty.append(best)
            freedom -= count
        return faulty

    def _linearise(self, logs: Array, resistivity: float, wanted: Array) -> tuple[Array, Array, Array]:
        """The relative residual without θ, and the derivatives of the values by x and by the errors."""
        tank, setup = self._baseline.tank, self._baseline.setup
        assert isinstance(tank.model, ElectrodeModel)  # a tank with a height was refused
        contacts = np.clip(wanted, LEAST_CONTACT, MOST_CONTACT)
        conductivity, body = np.exp(self._prior.basis @ logs), tank.model.with_contacts(contacts)
        on_fields = tank.on_field_cells(conductivity)
        fields = body.fields(on_fields)
        by_contact = tank.model.contact_derivatives(fields, contacts)
        # A contact below the least that the model takes goes on along its derivative.
        beyond = np.tensordot(wanted - contacts, by_contact, 1)
        transfer = resistivity * (body.transfer(fields) + self._missed + beyond)
        expected, effects = setup.voltages(transfer), resistivity * setup.voltages(by_contact)
        gradients = body.cell_gradients(fields) * np.sqrt(on_fields)[:, None, None]
        by_cell = tank.sensitivity(self._baseline.coordinates, gradients)
        jacobian = -resistivity * self._readout @ self._prior.restricted(by_cell)
        groups = {
            "background": expected[None],
            "common contact": effects.sum(axis=0)[None],
            "contacts": effects,
            "currents": by_injection(setup, expected),
            "gains": gain_derivatives(setup, transfer),
            "movement": resistivity * setup.voltages(tank.movement_derivatives(gradients)),
        }
        if setup.grounded:
            groups["ground"] = by_injection(setup, np.ones_like(expected))
        columns = np.hstack([DEVIATIONS[name] * self.relative(grids) for name, grids in groups.items()])
        return (self._values - expected.ravel()[self._used]) / self._sizes, jacobian, columns

    def _penalty(self, logs: Array) -> Array:
        weights = 1 + WALL * (taper(self._prior.clearances) - 1)
        bands = self._prior.penalty(logs if logs.any() else np.ones(len(logs)), SPARSITY, weights)
        diagonals = [(offset, band) for offset, band in enumerate(bands) if band.any()]
        lower = sum(np.diag(band[: len(band) - offset], -offset) for offset, band in diagonals)
        return lower + np.tril(lower, -1).T


def _posterior_mean(
    design: Array, target: Array, penalty: Array, noise: float, strength: float
) -> tuple[Array, float, float]:
    """That of a linear model; and the next noise and weight of the penalty."""
    count, gram = len(penalty), design.T @ design / noise**2
    prior = block_diag(strength * penalty, np.eye(len(gram) - count))
    factor = cho_factor(gram + prior, check_finite=False)
    solution = cho_solve(factor, target @ design / noise**2)
    determined = np.diag(cho_solve(factor, gram))  # how far the data fix each unknown
    residual, logs = target - design @ solution, solution[:count]
    seen = np.sqrt(residual @ residual / max(len(target) - determined.sum(), 1))
    if logs.any():
        strength = CAUTION * determined[:count].sum() / (logs @ penalty @ logs)
    return solution, float(max(seen, FALL * noise, LEAST_NOISE)), float(strength)
