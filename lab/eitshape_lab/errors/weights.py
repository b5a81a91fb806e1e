"""Generalised least squares: from a fitted frame to data whose errors are white.

Besides the rig's errors, the model's own error grows with the change. Objects interact, which to second
order adds H½XH½ to the transfer matrix; H is the energy of the background fields where objects may be, and
X is taken
to be white. And where the model misses the reference, the sensitivity of each channel is off too.
"""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.errors.model import SIGNAL_QUANTILE, FrameFit
from eitshape_lab.gaussian import covariance_root, whitener

MARGIN = 0.22  # radii from the wall, within which objects are unlikely
INTERACTION = 0.025  # the deviation of X, over a strong relative change
STRONG = 0.15  # below this relative change, X falls as its square
# A move of the wall counts from this share of the other change: in a linear fit, and in a nonlinear one.
MOVED = {True: 0.1, False: 2.5}
MESH_ERROR = 0.003  # of the objects' signal, on every value
# The errors of an inexact model: relative ones of all channels, independent or a trend with the channel's
# size.
CHANNEL_ERROR, TREND_ERROR = 0.1, 0.17
POSSIBLY_INEXACT = 0.5  # the share of those errors that a model may have although it fits the reference
WALL_ERROR = 0.3  # of the change that a move of the wall makes


@dataclass(frozen=True, eq=False)
class Whitened:
    """data ≈ matrix · S(κ) in the solver's coordinates, with errors of variance 1."""

    matrix: Array
    data: Array
    weights: Array  # from the coordinates of the design to these


def whitened(fit: FrameFit, model_error: Array, rigid: bool = False) -> Whitened:
    """The nuisance parameters are estimated outside the range of the Jacobian, and marginalised within it.

    `model_error` is a covariance in that range. For a `rigid` wall, its parameters are held at zero.
    """
    posterior = fit.posterior
    design, variances = posterior.design, posterior.variances
    prior = np.where(design.nuisances.of_wall & rigid, np.finfo(float).eps ** 2, variances.errors)
    root = covariance_root(design.outside_gram / variances.noise, prior)
    estimate = root @ (posterior.parts.pull @ root) / variances.noise
    weights = whitener(_left_errors(fit, root) + model_error)
    data = posterior.parts.inside - design.inside @ estimate
    return Whitened(weights @ design.from_transfer, weights @ data, weights)


def full_errors(fit: FrameFit, magnitudes: Array, inexact: float, with_trend: bool) -> Array:
    """Returns the covariance of all errors that a frame may have, whether or not it shows them.

    Each named error has at least its usual size, the objects interact, and the model is inexact even if it
    fits the reference. The other arguments are those of `sensitivity_error`.
    """
    design, variances = fit.posterior.design, fit.posterior.variances
    prior = np.maximum(variances.errors, design.nuisances.usual**2)
    root = covariance_root(design.outside_gram / variances.noise, prior)
    of_model = sensitivity_error(fit, magnitudes, max(inexact, POSSIBLY_INEXACT), with_trend)
    return _left_errors(fit, root) + interaction_error(fit) + of_model


def _left_errors(fit: FrameFit, root: Array) -> Array:
    """Returns the covariance of the noise and the named errors, from a root of that of their parameters."""
    variances = fit.posterior.variances
    uncertain = fit.posterior.design.inside @ root
    covariance = uncertain @ uncertain.T
    covariance.flat[:: len(covariance) + 1] += variances.noise + variances.reciprocal
    return covariance


def sensitivity_error(fit: FrameFit, magnitudes: Array, inexact: float, with_trend: bool) -> Array:
    """The covariance of the model's error.

    `inexact` is 0 for a model that fits the reference, and up to 1.
    """
    posterior = fit.posterior
    design, signal, used = posterior.design, posterior.signal, posterior.design.used
    typical = np.quantile(np.abs(signal[used]), SIGNAL_QUANTILE)
    covariance = (MESH_ERROR * typical) ** 2 * np.eye(design.basis.shape[1])
    if not inexact:
        return covariance
    sizes = np.hypot(magnitudes.ravel(), 0.5)
    relative = sizes / design.sizes
    of_wall = design.nuisances.columns @ (posterior.errors * design.nuisances.of_wall) / design.sizes
    variance = np.mean(
        ((CHANNEL_ERROR * signal) ** 2 + (WALL_ERROR * of_wall) ** 2)[used] / relative[used] ** 2
    )
    # A deep tank or a layered one scales the signal of near and far channels differently.
    logs = np.log(sizes) - np.log(sizes[used]).mean()
    logs /= logs[used].std() or 1.0
    trends = with_trend * TREND_ERROR * (signal * np.array([logs, (logs**2 - 1) / 2])) @ design.basis
    return covariance + inexact**2 * (
        variance * (design.basis.T * relative**2) @ design.basis + trends.T @ trends
    )


def interaction_error(fit: FrameFit) -> Array:
    """The covariance of what a linear model leaves out."""
    return (
        INTERACTION * fit.strength * min(fit.strength / STRONG, 1)
    ) ** 2 * fit.posterior.design.interaction


def wall_has_moved(fit: FrameFit, linear: bool) -> bool:
    """Real objects differ from their model in ways that look like a slightly moved wall.

    A nonlinear fit that allowed for so slight a move would give away what the data say best about their size.
    """
    posterior, design = fit.posterior, fit.posterior.design
    moved = np.linalg.norm(design.inside @ (posterior.errors * design.nuisances.of_wall))
    rest = np.linalg.norm(posterior.parts.inside - design.inside @ posterior.errors)
    return bool(moved >= MOVED[linear] * rest)


def inner_energy(gradients: Array, depths: Array) -> Array:
    """Returns H, the energy of the fields where objects may be."""
    weights = np.clip(depths / (MARGIN * depths.max()) - 0.5, 0, 1)
    samples = (gradients * np.sqrt(weights)[:, None, None]).reshape(-1, gradients.shape[2])
    return samples.T @ samples
