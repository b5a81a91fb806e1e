"""The scenes of focusing.yaml."""

import numpy as np

REGION, RADIUS = 0.3, 0.07  # the radii of the region, and of each disk in it


def pair(seed: int, offset: float) -> dict:
    """Returns two small disks at random in the region around (offset, 0), at least a diameter apart."""
    generator = np.random.default_rng(seed)
    centers = np.zeros(2)
    while abs(centers[0] - centers[1]) < 4 * RADIUS:
        distances = (REGION - RADIUS) * np.sqrt(generator.random(2))
        centers = offset + distances * np.exp(2j * np.pi * generator.random(2))
    disks = [
        {"shape": "disk", "center": [z.real, z.imag], "radius": RADIUS, "conductivity": 2} for z in centers
    ]
    return {"inclusions": disks}
