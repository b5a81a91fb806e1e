"""Fits the homogeneous model to a frame: background, contacts, and the errors of the rig's electronics."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.calibration.reading import centred
from eitshape_lab.electrodes.kinds import AnyModel
from eitshape_lab.electrodes.model import current_basis
from eitshape_lab.electrodes.protocols import touched
from eitshape_lab.electrodes.setup import Setup

LEAST_CONTACT, MOST_CONTACT = 1e-4, 30.0
ROUNDS = 4
KNEE = 1.5  # times the median value: below it, errors no longer shrink with the value
STRAINED = 0.2  # radii; a model that fits only by moving unmeasured contacts this far is a poor one


@dataclass(frozen=True, eq=False)
class Calibration:
    """A value is its gain times the model's voltage for these patterns, but for a common mode."""

    contacts: Array
    scale: float  # volts for a model voltage of 1
    gains: Array  # a grid
    electrode_gains: Array
    residual: Array  # a grid, in the model's units
    strained: bool
    fields: Array
    transfer: Array
    expected: Array  # the model's grid
    contact_derivatives: Array  # of the transfer matrix, for each electrode


def calibrate(setup: Setup, model: AnyModel, fields: Array, grid: Array, is_reference: bool) -> Calibration:
    """Robust Gauss-Newton steps. Without a reference only the background and the contacts are fitted.

    The first step starts from the `fields` for the setup's contacts.
    """
    count, known = len(setup.electrodes), np.isfinite(grid)
    sensed = (shared_weights(setup, touched(setup.drive), touched(setup.measure)) & known).any(axis=(1, 2))
    contacts, scale = np.full(count, setup.contact), 0.0
    body = model.with_contacts(contacts)
    for last in range(1 - ROUNDS, 1):
        transfer = body.transfer(fields)
        expected = setup.voltages(transfer)
        derivatives = model.contact_derivatives(fields, contacts)
        effects = setup.voltages(derivatives)
        scale = scale or _first_scale(setup, grid, expected)
        terms = {
            "scale": (expected[None], 10.0),
            "common": (effects.sum(axis=0)[None], 1.0 if sensed.any() else 0.03),
        }
        terms["contacts"] = (effects[sensed], 0.05 + 0.5 * np.median(contacts))
        if is_reference:
            terms |= _electronics(setup, transfer, expected)
        if setup.grounded:
            terms["ground"] = (by_injection(setup, np.ones_like(expected)), 1e3)
        sizes = value_scales(setup, expected, known)
        steps, residual = _robust_fit(grid / scale - expected, sizes, terms)
        fitted_scale, scale = scale, scale * np.clip(1 + steps["scale"][0], 0.3, 3)
        moved = contacts + steps["common"][0]
        moved[sensed] += steps["contacts"]
        moved = np.clip(moved, LEAST_CONTACT, MOST_CONTACT)
        if last == 0 or np.abs(moved - contacts).max() < 1e-3 and abs(scale / fitted_scale - 1) < 0.05:
            break
        contacts, body = moved, model.with_contacts(moved)
        fields = body.fields()
    amplitudes = 1 + steps.get("amplitudes", np.zeros(setup.grid.sources.max() + 1))
    if is_reference and setup.by_pairs:
        amplitudes = _by_reciprocity(setup, grid / fitted_scale, sizes, terms, amplitudes)
    amplitudes = np.clip(amplitudes, 0.2, 5)
    gains = scale * amplitudes[setup.grid.sources]
    electrode_gains = 1 + steps.get("gains", np.zeros(count))
    # Small electrodes in space hardly fix their contacts, which then take up the error of the mesh.
    strained = not (sensed.any() or setup.may_see_locally) and bool(contacts.min() > setup.contact + STRAINED)
    return Calibration(
        contacts, scale, gains, electrode_gains, residual, strained, fields, transfer, expected, derivatives
    )


def channel_gains(setup: Setup, grid: Array, expected: Array, scale: float) -> Array:
    """Measured over modelled. Where either is small the ratio means little, and the value is given up."""
    known = np.isfinite(grid)
    found, model = centred(setup, grid, known), centred(setup, expected, known)
    clear = (
        known
        & (np.abs(model) > 0.25 * np.median(np.abs(model[known])))
        & (np.abs(found) > 0.02 * scale * np.abs(model))
    )
    return np.where(clear, found / np.where(clear, model, 1), np.nan)


def magnitudes(setup: Setup, expected: Array, known: Array) -> Array:
    values = np.abs(centred(setup, expected, known))
    if setup.by_pairs:
        return values
    # A wave is no more exact where it passes through zero.
    return np.broadcast_to(values.mean(axis=1, keepdims=True), values.shape)


def value_scales(setup: Setup, expected: Array, known: Array) -> Array:
    """The size to which the model's error in a value is taken to be proportional."""
    values = magnitudes(setup, expected, known)
    return np.hypot(values, KNEE * np.median(values[known]))


def by_injection(setup: Setup, grid: Array) -> Array:
    """Returns a stack of grids, each with all but one injection left out."""
    sources = setup.grid.sources
    return np.where(sources == np.arange(sources.max() + 1)[:, None, None], grid, 0.0)


def shared_weights(setup: Setup, drive: Array, measure: Array) -> Array:
    """Returns a grid for each electrode: its weight in the injection, times that in the measurement."""
    return drive[:, setup.grid.injections] * measure[:, setup.grid.measurements]


def gain_derivatives(setup: Setup, transfer: Array) -> Array:
    """A grid for the amplifier of each electrode."""
    return shared_weights(setup, setup.potentials(transfer).T, setup.measure)


def _electronics(setup: Setup, transfer: Array, expected: Array) -> dict[str, tuple[Array, float]]:
    """A current source is not exact, and an amplifier's gain error lets the common mode through."""
    gains = gain_derivatives(setup, transfer)
    # Errors of geometry are reciprocal. Without this term they would be mistaken for gains.
    basis = current_basis(len(setup.electrodes))
    one_sided = basis[:, :, None] * (basis @ transfer)[:, None, :]
    geometry = setup.voltages(one_sided + one_sided.swapaxes(1, 2))
    amplitudes = by_injection(setup, expected), 0.05 if setup.by_pairs else 1e-4
    return {"amplitudes": amplitudes, "gains": (gains, 0.01), "geometry": (geometry, 0.02)}


def _by_reciprocity(
    setup: Setup, grid: Array, sizes: Array, terms: dict[str, tuple[Array, float]], amplitudes: Array
) -> Array:
    """A misplaced electrode looks like an amplitude too. Only what breaks reciprocity tells them apart."""
    antisymmetric = grid - setup.grid.mirrored(grid)
    has_partner = np.isfinite(antisymmetric) & ~setup.driven
    checked = np.bincount(setup.grid.sources[has_partner], minlength=len(amplitudes)) > 0
    if not checked.any():
        return amplitudes
    own = {name: terms[name] for name in ("amplitudes", "gains")}
    own = {name: (stack - setup.grid.mirrored(stack), size) for name, (stack, size) in own.items()}
    steps = _robust_fit(antisymmetric, sizes, own)[0]["amplitudes"]
    return np.where(checked, amplitudes[checked].mean() + steps, amplitudes)


def _first_scale(setup: Setup, grid: Array, expected: Array) -> float:
    known = np.isfinite(grid)
    free = known & ~setup.driven
    compared = free if free.sum() > 0.2 * known.sum() else known
    found, model = (
        np.median(np.abs(centred(setup, values, compared)[compared])) for values in (grid, expected)
    )
    return float(found / model)


def _robust_fit(
    target: Array, scales: Array, terms: dict[str, tuple[Array, float]]
) -> tuple[dict[str, Array], Array]:
    """Ridge regression by iteratively reweighted least squares, with Cauchy weights.

    Each term is a stack of grids and the prior deviation of their coefficients.
    """
    known = np.isfinite(target).ravel()
    blocks = [rows.reshape(len(rows), target.size) * size for rows, size in terms.values()]
    design = np.vstack(blocks)[:, known] / scales.ravel()[known]
    data = (target / scales).ravel()[known]
    weights, level = np.ones(len(data)), 0.05
    for _ in range(5):
        weighted = design * weights
        solution = np.linalg.solve(weighted @ design.T + level**2 * np.eye(len(design)), weighted @ data)
        errors = data - solution @ design
        level = max(1.48 * np.median(np.abs(errors)), 1e-3)
        weights = 1 / (1 + (errors / (3 * level)) ** 2)
    residual = np.full(target.size, np.nan)
    residual[known] = errors * scales.ravel()[known]
    parts = np.split(solution, np.cumsum([len(block) for block in blocks])[:-1])
    steps = {name: part * size for (name, (_, size)), part in zip(terms.items(), parts)}
    return steps, residual.reshape(target.shape)
