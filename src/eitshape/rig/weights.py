"""From a fitted frame to data whose errors are white.

Besides the rig's errors, objects bring one of their own: they screen each other. To second order that adds
H½XH½ to the transfer matrix, where H is the energy of the background fields where objects may be, and X is
unknown. X is taken to be white, and to grow as the square of the change.
"""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.gaussian import covariance_root, whitener
from eitshape.rig.error_model import SIGNAL_QUANTILE, FrameFit
from eitshape.rig.nuisances import WALL

MARGIN = 0.22  # radii from the wall, within which objects are unlikely
SCREENING = 0.05  # the deviation of X, over a strong relative change
STRONG = 0.15  # below this relative change, X falls as its square
SLIGHT = 0.2  # of the objects' signal
HELD = 1e-9  # times its variance holds an error at zero
OWN_ERROR = 0.01  # of the objects' signal, on every value: the mesh, and what the calibration missed


@dataclass(frozen=True, eq=False)
class Weighted:
    """data ≈ matrix @ pairs(S(κ)), with errors of variance 1."""

    matrix: Array
    data: Array


def weighted(fit: FrameFit, interactions: Array | None = None, rigid: bool = False) -> Weighted:
    """What cannot be an object shows some of the rig's errors. They are taken off, and the rest is noise."""
    posterior = fit.posterior
    design, variances = posterior.design, posterior.variances
    root = covariance_root(design.outside_gram / variances.noise, _error_variances(fit, rigid))
    shown = root @ (posterior.outside @ design.outside @ root) / variances.noise
    hidden = design.inside @ root
    change = float(np.quantile(np.abs(posterior.signal[design.used]), SIGNAL_QUANTILE))
    white = variances.noise + variances.reciprocal + (OWN_ERROR * change) ** 2
    covariance = hidden @ hidden.T + white * np.eye(len(hidden))
    if interactions is not None:
        screening = SCREENING * fit.strength * min(fit.strength / STRONG, 1)
        covariance += screening**2 * design.from_pairs @ interactions @ design.from_pairs.T
    weights = whitener(covariance)
    data = posterior.inside - design.inside @ shown
    return Weighted(weights @ design.from_pairs, weights @ data)


def _error_variances(fit: FrameFit, rigid: bool) -> Array:
    """Real objects differ from their model in ways that look like a slightly moved wall. To allow for so
    slight a move would give away what the data say best about their size."""
    posterior, nuisances = fit.posterior, fit.posterior.design.nuisances
    of_wall = np.isin(nuisances.names, WALL)
    moved = np.linalg.norm(posterior.design.inside @ (posterior.errors * of_wall))
    slight = rigid or moved < SLIGHT * np.linalg.norm(fit.signal)
    return np.where(of_wall & slight, HELD * posterior.variances.errors, posterior.variances.errors)


def interaction_covariance(gradients: Array, depths: Array) -> Array:
    """Of H½XH½, in the coordinates of `pair_map`."""
    weights = np.clip(depths / (MARGIN * depths.max()) - 0.5, 0, 1)
    samples = (gradients * np.sqrt(weights)[:, None, None]).reshape(-1, gradients.shape[2])
    energy = samples.T @ samples
    i, j = np.triu_indices(len(energy))
    factors = np.where(i == j, np.sqrt(0.5), 1)
    products = energy[i][:, i] * energy[j][:, j] + energy[i][:, j] * energy[j][:, i]
    return products * np.outer(factors, factors)
