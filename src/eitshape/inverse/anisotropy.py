"""Takes the anisotropic part out of V, which is most of what the linear model S(κ) does not explain.

An object that is not round, or that has a neighbour, acts like a conductivity that depends on the direction.
Its data are ∫ κ ∇uᵢ·∇uⱼ + ∫ ∇uᵢᵀ D ∇uⱼ, with a symmetric tensor D of trace 0. For the paper's currents the
two terms are orthogonal, so the second simply lies outside the range of S. For other currents they are not.
So both are fitted together, and the second is subtracted.
"""

from dataclasses import replace

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.forward.background import Fields
from eitshape.inverse.alpha import choose_alpha
from eitshape.inverse.observation import Observation
from eitshape.inverse.paper import LINEARISATION
from eitshape.inverse.sensitivity import Sensitivity
from eitshape.inverse.tikhonov import Tikhonov

PRIOR_RATIO = 0.3  # the size that is expected of D, over that of κ


class Anisotropy:
    """The joint fit of κ and D, at evenly spaced points of a plane body."""

    def __init__(self, fields: Fields, points: Array, area_of_each: float) -> None:
        roots = np.sqrt(fields.medium.conductivity(points) * np.sqrt(area_of_each))
        along_x, along_y = fields.gradients(points).transpose(1, 2, 0) * roots
        i, j = np.triu_indices(fields.m)
        svec_factors = np.where(i == j, 1, np.sqrt(2))[:, None]
        of_kappa = along_x[i] * along_x[j] + along_y[i] * along_y[j]
        of_diagonal = along_x[i] * along_x[j] - along_y[i] * along_y[j]
        of_shear = along_x[i] * along_y[j] + along_y[i] * along_x[j]
        rows = svec_factors * np.hstack([of_kappa, PRIOR_RATIO * of_diagonal, PRIOR_RATIO * of_shear])
        self._solver = Tikhonov.of(Sensitivity(rows), scipy.sparse.eye_array(rows.shape[1], format="csr"))
        self._of_tensor = rows[:, len(points) :]

    def removed_from(self, observation: Observation) -> Observation:
        """Returns the frames without the fitted data of D."""
        joint = replace(observation, solver=self._solver)
        alphas = choose_alpha("auto", joint, None, 0)
        duals = self._solver.duals(joint.spectrum, alphas)
        anisotropic = duals @ self._of_tensor @ self._of_tensor.T
        # As on the paper's disk, its share estimates the error of linearising that remains.
        share = np.sum(anisotropic**2, axis=1) / np.where(observation.norms > 0, observation.norms, 1) ** 2
        alpha_floor = LINEARISATION * share * observation.inner_share
        return replace(observation, data=observation.data - anisotropic, alpha_floor=alpha_floor)


def leaked_shares(whole: Observation, isotropic: Observation, alphas: Array) -> Array:
    """Returns for each frame the norm of the anisotropic part's image, over that of the whole image."""
    eigenvalues = whole.solver.eigenvalues
    gains = np.sqrt(eigenvalues) / (eigenvalues + alphas[:, None])
    leaked = np.linalg.norm(gains * (whole.spectrum - isotropic.spectrum), axis=1)
    return leaked / (np.linalg.norm(gains * whole.spectrum, axis=1) + np.finfo(float).tiny)
