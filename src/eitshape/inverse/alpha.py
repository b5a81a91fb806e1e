"""Rules for α. All but the paper's work on the eigenvalues λ and the spectrum of the data.

`auto` takes each coefficient of the spectrum to be Gaussian, with the variance s²(1 + (λ/α)^SIGNAL_DECAY),
and finds the most likely s and α. So α is the eigenvalue at which signal and noise are equal.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from numbers import Real
from typing import TypeAlias

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.inverse.observation import Observation
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.own import complaint, number_from

Rule: TypeAlias = float | str | Callable[..., float]
RULES = ("auto", "paper", "discrepancy", "gcv")
GRID = np.logspace(-13, 3, 161)  # times the largest eigenvalue
SIGNAL_DECAY = 1.35  # the variance of the signal goes as λ to this power; 1 would be a white κ
COLOURED = 100.0  # noise that varies more than this with λ is a rig's systematic error,
UNSEEN_ERROR = 8.0  # of which the twin sees only the smaller, unsymmetric part
MOST_IF_SURE = 0.05  # times the largest eigenvalue
EVIDENCE = 24.0  # twice the log-likelihood ratio that tells a signal from white noise
WINDOW = 1.5  # the width, in log λ, over which the twin's level is averaged
WINDOW_FLOOR = 1e-6  # so that a window beyond all eigenvalues is their plain mean
SCATTER = 2  # standard deviations of the noise's energy that `discrepancy` allows for
TINY = 1e-300  # keeps the logarithm of an empty frame finite


def checked_alpha(alpha: Rule, noise: float | None) -> Rule:
    if callable(alpha):
        return alpha
    if not isinstance(alpha, str):
        if isinstance(alpha, bool) or not isinstance(alpha, Real) or not 0 < alpha < np.inf:
            raise InputError(f"alpha must be a number above 0, or one of {', '.join(RULES)}; not {alpha}")
        return float(alpha)
    rule = choice("alpha rule", alpha, RULES)
    if rule in ("paper", "discrepancy") and noise is None:
        raise InputError(f"the alpha rule '{rule}' needs the noise level; give one, or use the rule 'auto'")
    return rule


def paper_alpha(m: int, noise: float) -> float:
    return 4 * (3 + noise) * noise / ((2 * m - 3) * np.pi * (1 - noise))


def choose_alpha(rule: Rule, observation: Observation, noise: float | None, m: int) -> Array:
    """One α for each frame."""
    if callable(rule):
        offered = {"eigenvalues": observation.solver.eigenvalues, "noise": noise, "m": m}
        alphas = np.array([number_from(rule, offered | {"spectrum": row}) for row in observation.spectrum])
        if not ((alphas > 0) & np.isfinite(alphas)).all():
            raise complaint(rule, f"must return an α above 0, not {alphas.min()}")
        return alphas
    if not isinstance(rule, str):
        return np.full(len(observation.data), rule)
    if rule == "gcv":
        return _cross_validated(observation)
    if rule == "auto" or not noise:
        return _most_likely(observation)
    if rule == "paper":
        return np.full(len(observation.data), paper_alpha(m, noise))
    return _discrepancy(observation, noise)


def has_signal(observation: Observation) -> Array:
    """For each frame, whether it holds more than noise."""
    return _evident(_likelihood(observation)[0], observation)


class _Tables:
    """Columns belong to the α of the grid, rows to the eigenvalues."""

    def __init__(self, eigenvalues: Array) -> None:
        self.alphas = GRID * eigenvalues[-1]
        self._relative = np.maximum(eigenvalues / eigenvalues[-1], 1e-45)
        variances = 1 + np.outer(self._relative**SIGNAL_DECAY, GRID**-SIGNAL_DECAY)
        self.precisions = 1 / variances  # of a coefficient, in units of the noise
        self.log_determinants = np.log(variances).sum(axis=0)

    @cached_property
    def residuals(self) -> Array:
        """α / (λ + α)"""
        return GRID / (self._relative[:, None] + GRID)

    @cached_property
    def windows(self) -> Array:
        """Means over the eigenvalues near α."""
        windows = np.exp(-0.5 * (np.log(self._relative[:, None] / GRID) / WINDOW) ** 2) + WINDOW_FLOOR
        return windows / windows.sum(axis=0)


@lru_cache(maxsize=2)
def _tables(solver: Tikhonov) -> _Tables:
    return _Tables(solver.eigenvalues)


def _likelihood(observation: Observation) -> tuple[Array, Array]:
    """−2 log likelihood for each frame and α, and the noise variance that goes with it."""
    tables, count = _tables(observation.solver), observation.data.shape[1]
    variances = observation.spectrum**2 @ tables.precisions / count + TINY
    return count * np.log(variances) + tables.log_determinants, variances


def _most_likely(observation: Observation) -> Array:
    """The eigenvalue at which signal and noise are equal, by the marginal likelihood."""
    tables = _tables(observation.solver)
    costs, variances = _likelihood(observation)
    # A few coefficients cannot tell noise from signal by themselves, so the noise is held to its bound.
    excess = np.maximum(variances / (np.reshape(observation.most_noise, (-1, 1)) + TINY), 1)
    best = (costs + observation.data.shape[1] * (excess - 1 - np.log(excess))).argmin(axis=1)
    variances = variances / excess
    alphas = tables.alphas[best]
    if observation.twin is not None:
        # Real noise grows with λ, so move up to where the signal also clears the twin's local level.
        level = observation.solver.spectrum(observation.twin) ** 2 @ tables.windows
        level += UNSEEN_ERROR * np.maximum(level - COLOURED * level.min(axis=1, keepdims=True), 0)
        white = variances[np.arange(len(best)), best, None]
        signal = white * (tables.alphas / alphas[:, None]) ** SIGNAL_DECAY
        alphas = np.maximum(alphas, np.where(level > signal, tables.alphas, 0).max(axis=1))
    largest = observation.solver.eigenvalues[-1]
    alphas = np.maximum(observation.caution * alphas, observation.least_alpha * largest)
    alphas = np.where(observation.sure, np.minimum(alphas, MOST_IF_SURE * largest), alphas)
    return np.where(_evident(costs, observation), alphas, tables.alphas[-1])


def _evident(costs: Array, observation: Observation) -> Array:
    return (costs[:, -1] - costs.min(axis=1) > EVIDENCE) | observation.sure


def _cross_validated(observation: Observation) -> Array:
    tables = _tables(observation.solver)
    scores = observation.spectrum**2 @ tables.residuals**2 / tables.residuals.sum(axis=0) ** 2
    return tables.alphas[scores.argmin(axis=1)]


def _discrepancy(observation: Observation, noise: float) -> Array:
    """The largest α whose residual stays within the noise that falls in the range of S."""
    tables, count = _tables(observation.solver), observation.data.shape[1]
    expected = (noise * observation.norms) ** 2 * count / observation.entries
    squares = observation.spectrum**2 @ tables.residuals**2
    # No α removes the noise on the smallest eigenvalues, so the target leaves room for its scatter.
    target = np.maximum(expected, squares[:, 0]) * (1 + SCATTER * np.sqrt(2 / count))
    return tables.alphas[(squares <= target[:, None]).sum(axis=1) - 1]
