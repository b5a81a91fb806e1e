"""One scene at two frequencies, on a rig whose contacts, cables and amplifiers depend on the frequency."""

import numpy as np
from numpy.random import Generator

from eitshape.common.arrays import Array
from eitshape.geometry.phantom import Phantom
from eitshape_lab.benchmark.conditions import SUITE_H, Condition, as_built
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.layouts import usual_layout
from eitshape_lab.electrodes.model import current_basis, simulate_transfer
from eitshape_lab.electrodes.setup import Setup

# Each is drawn evenly between its two values, and a size evenly in its logarithm.
LOW_CONTACT = 0.01, 0.3  # radii, at the lower frequency
CONTACT_FALL = 1.0, 12.0  # the factor by which it is smaller at the higher one
CONTACT_PHASE = -60.0, 0.0  # degrees, at the lower frequency; it is halved at the higher
STRAY = 1e-3, 0.04  # the admittance from an electrode to ground, over the conductance of the body
SPREAD = 0.2  # of the logarithms of contacts and of stray admittances, between electrodes
GAIN_ERROR = 0.001  # of each amplifier, in size and in phase; twice as much for each injection


def at_two_frequencies(
    setup: Setup, high: Phantom, low: Phantom, condition: Condition, generator: Generator
) -> tuple[Array, Array]:
    """Simulates the listed, complex values of a flat rig of radius 1, at a higher frequency and a lower one.

    The phantoms are the scene at each. Of the `condition`, only the noise and the electrodes' places count.
    """
    electrodes = as_built(setup.electrodes, condition, generator)
    assert isinstance(electrodes, Electrodes)
    count, injections = setup.drive.shape
    phase = np.exp(1j * np.radians(generator.uniform(*CONTACT_PHASE)))
    low_contacts = _size(generator, LOW_CONTACT) * phase * generator.lognormal(0, SPREAD, count)
    falls = _size(generator, CONTACT_FALL) * np.sqrt(phase) * generator.lognormal(0, SPREAD / 2, count)
    strays = 1j * np.full(count, _size(generator, STRAY)) * generator.lognormal(0, SPREAD, count)
    is_sink_grounded = setup.by_pairs and generator.random() < 0.5

    low_transfer = simulate_transfer(low, electrodes, low_contacts, SUITE_H)[0]
    high_transfer = simulate_transfer(high, electrodes, low_contacts / falls, SUITE_H)[0]
    potentials = leaking_potentials(setup, high_transfer, strays, is_sink_grounded)
    potentials *= _gains(generator, GAIN_ERROR, count) * _gains(generator, 2 * GAIN_ERROR, (injections, 1))
    potentials /= generator.uniform(1, 1.3) * np.exp(
        1j * generator.uniform(0, 0.2)
    )  # the liquid's own change

    grids = (setup.grid.read(item, setup.measure) for item in (potentials, setup.potentials(low_transfer)))
    frames = np.array([grid.ravel()[usual_layout(setup).places] for grid in grids])
    deviations = np.hypot(condition.noise * np.abs(frames), condition.floor * np.median(np.abs(frames)))
    frame, reference = frames + generator.normal(0, deviations) + 1j * generator.normal(0, deviations)
    return frame, reference


def leaking_potentials(setup: Setup, transfer: Array, admittances: Array, is_sink_grounded: bool) -> Array:
    """Returns (injections, electrodes) of potentials against ground, if each electrode leaks to ground.

    The current that leaks returns through the sink of the injection if that is grounded. Otherwise the source
    floats, and the leaks sum to zero.
    """
    count = len(admittances)
    basis = current_basis(count)
    resistances = basis @ transfer @ basis.T
    rows = []
    for currents in setup.drive.T:
        # The unknowns are the potentials U and their offset c, in U = R(currents − leaks) + c.
        leaks, closing = np.diag(admittances), admittances
        if is_sink_grounded:
            closing = np.eye(count)[currents.argmin()]
            leaks = leaks - np.outer(closing, admittances)
        system = np.block([[np.eye(count) + resistances @ leaks, -np.ones((count, 1))], [closing, 0]])
        rows.append(np.linalg.solve(system, np.append(resistances @ currents, 0))[:count])
    return np.array(rows)


def _size(generator: Generator, limits: tuple[float, float]) -> float:
    return float(np.exp(generator.uniform(*np.log(limits))))


def _gains(generator: Generator, deviation: float, shape: int | tuple[int, int]) -> Array:
    return np.exp(generator.normal(0, deviation, shape) + 1j * generator.normal(0, deviation, shape))
