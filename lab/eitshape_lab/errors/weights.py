"""From a fitted frame to data whose errors are white.

Besides the rig's errors, objects bring one of their own: they screen each other. To second order that adds
H½XH½ to the transfer matrix, where H is the energy of the background fields where objects may be, and X is
unknown. X is taken to be white, and to grow as the square of the change.
"""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array
from eitshape_lab.errors.model import SIGNAL_QUANTILE, FrameFit
from eitshape_lab.gaussian import covariance_root, whitener

MARGIN = 0.22  # radii from the wall, within which objects are unlikely
SCREENING = 0.05  # the deviation of X, over a strong relative change
STRONG = 0.15  # below this relative change, X falls as its square
SLIGHT = 0.1  # of the objects' signal, for a move to count in the linear model
PLAIN = 2.5  # times what else a nonlinear fit leaves of the change, for a move to count there
HELD = 1e-9  # times its variance holds an error at zero
OWN_ERROR = 0.01  # of the objects' signal, on every value: the mesh, and what the calibration missed


@dataclass(frozen=True, eq=False)
class Weighted:
    """data ≈ matrix @ pairs(S(κ)), with errors of variance 1."""

    matrix: Array
    data: Array


def weighted(fit: FrameFit, linear: bool, rigid: bool, own_error: float = OWN_ERROR) -> Weighted:
    """What cannot be an object shows some of the rig's errors. They are taken off, and the rest is noise."""
    posterior = fit.posterior
    design, variances = posterior.design, posterior.variances
    errors = np.where(design.nuisances.of_wall & rigid, HELD, 1) * variances.errors
    root = covariance_root(design.outside_gram / variances.noise, errors)
    shown = root @ (posterior.parts.pull @ root) / variances.noise
    hidden = design.inside @ root
    change = float(np.quantile(np.abs(posterior.signal[design.used]), SIGNAL_QUANTILE))
    white = variances.noise + variances.reciprocal + (own_error * change) ** 2
    covariance = hidden @ hidden.T + white * np.eye(len(hidden))
    if linear:
        screening = SCREENING * fit.strength * min(fit.strength / STRONG, 1)
        covariance += screening**2 * design.screening
    weights = whitener(covariance)
    data = posterior.parts.inside - design.inside @ shown
    return Weighted(weights @ design.from_pairs, weights @ data)


def wall_has_moved(fit: FrameFit, linear: bool) -> bool:
    """Real objects differ from their model in ways that look like a slightly moved wall. To allow for so
    slight a move would give away what the data say best about their size."""
    posterior, design = fit.posterior, fit.posterior.design
    moved = np.linalg.norm(design.inside @ (posterior.errors * design.nuisances.of_wall))
    unexplained = np.linalg.norm(posterior.parts.inside - design.inside @ posterior.errors)
    return bool(moved >= (SLIGHT if linear else PLAIN) * unexplained)


def interaction_covariance(gradients: Array, depths: Array) -> Array:
    """Of H½XH½, in the coordinates of `svec_matrix`."""
    weights = np.clip(depths / (MARGIN * depths.max()) - 0.5, 0, 1)
    samples = (gradients * np.sqrt(weights)[:, None, None]).reshape(-1, gradients.shape[2])
    energy = samples.T @ samples
    i, j = np.triu_indices(len(energy))
    factors = np.where(i == j, np.sqrt(0.5), 1)
    products = energy[i][:, i] * energy[j][:, j] + energy[i][:, j] * energy[j][:, i]
    return products * np.outer(factors, factors)
