"""Simulated frames with the errors of a real tank, at the sizes seen in the empty tank of KTC2023."""

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.electrodes import Electrodes
from eitshape.geometry.phantom import Phantom
from eitshape.rig.electrode_model import simulate_transfer
from eitshape.rig.setup import Setup


def imperfect_frames(setup: Setup, phantom: Phantom, seed: int) -> tuple[Array, Array]:
    """The flattened grids with and without the phantom. The solver is told none of the errors."""
    generator, nominal = np.random.default_rng([seed, 1]), setup.arcs
    count, injections = len(nominal), setup.drive.shape[1]

    def factors(deviation: float, size: int | tuple[int, ...]) -> Array:
        return np.exp(generator.normal(0, deviation, size))

    centers = nominal.centers + generator.normal(0, 0.004, count)
    electrodes = Electrodes(nominal.domain, centers, 1.08 * nominal.widths * factors(0.03, count))
    transfers = simulate_transfer(phantom, electrodes, 0.002 * factors(0.5, count))
    gains, amplitudes = factors(0.005, count), factors(0.01, (injections, 1))
    gains[generator.integers(count)] *= factors(0.03, 1)[0]
    frames = []
    for transfer, background in zip(transfers, (factors(0.03, 1), 1.0)):
        contact_drift = setup.drive.T * generator.normal(0, 0.002, count)
        potentials = (setup.potentials(transfer) / background + contact_drift) * amplitudes
        grid = (potentials * gains * factors(1e-4, count)) @ setup.measure * factors(3e-4, (injections, 1))
        noise = np.hypot(5e-4 * grid, 1.5e-4 * np.abs(grid).max())
        frames.append((grid + generator.normal(0, noise)).ravel())
    return frames[0], frames[1]
