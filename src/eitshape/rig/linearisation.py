"""The error of linearising, treated as noise.

Objects screen each other. To second order that adds H½XH½ to the transfer matrix, where H is the energy of
the background fields where objects may be, and X is unknown. X is taken to be white.
"""

import numpy as np

from eitshape.arrays import Array

MARGIN = 0.22  # radii from the wall, within which objects are unlikely


def interaction_covariance(gradients: Array, depths: Array) -> Array:
    """Of H½XH½, in the coordinates of `pair_map`."""
    weights = np.clip(depths / (MARGIN * depths.max()) - 0.5, 0, 1)
    samples = (gradients * np.sqrt(weights)[:, None, None]).reshape(-1, gradients.shape[2])
    energy = samples.T @ samples
    i, j = np.triu_indices(len(energy))
    factors = np.where(i == j, np.sqrt(0.5), 1)
    return (energy[i][:, i] * energy[j][:, j] + energy[i][:, j] * energy[j][:, i]) * np.outer(
        factors, factors
    )


def linear_whitener(matrix: Array, interactions: Array, drift: Array, gram: Array) -> Array:
    """Whitens noise and interactions together, and removes the direction of a change in the background.

    It also scales the solver's largest eigenvalue to about 1, which gives α one meaning on every rig.
    """
    whitener = np.linalg.inv(np.linalg.cholesky(np.eye(len(matrix)) + matrix @ interactions @ matrix.T))
    mirror = whitener @ drift
    mirror[0] += np.copysign(np.linalg.norm(mirror), mirror[0])
    whitener = (whitener - np.outer(2 * mirror / (mirror @ mirror), mirror @ whitener))[1:]  # Householder
    vector = np.ones(len(whitener))
    for _ in range(30):  # the power method
        vector = whitener @ (matrix @ (gram @ (vector @ whitener @ matrix))) / np.linalg.norm(vector)
    return whitener / np.sqrt(np.linalg.norm(vector))
