"""Parameter choice rules for Tikhonov regularisation.

λᵢ are the eigenvalues of AP⁻¹Aᵀ, and the spectrum yᵢ is the data in its eigenvectors. The rule `auto` is
empirical Bayes: it takes yᵢ ~ N(0, s²(1 + (λᵢ/α)^SIGNAL_DECAY)), and maximises that marginal likelihood over
the noise level s and α. So α is the eigenvalue at which signal and noise are equal. docs/method.md has all
the formulas.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from numbers import Real
from typing import TypeAlias

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.common.own import complaint, number_from
from eitshape.geometry.currents import TRIGONOMETRIC
from eitshape.inverse.observation import Observation
from eitshape.inverse.tikhonov import Tikhonov

Rule: TypeAlias = float | str | Callable[..., float]
FIRST_RULES = ("auto", "paper", "discrepancy", "gcv")  # their names are reserved in a user's file
RULES = (*FIRST_RULES, "logarithmic")
RULES_WITH_NOISE = ("paper", "discrepancy", "logarithmic")  # that need δ
GRID = np.logspace(-13, 3, 161)  # times the largest eigenvalue
SIGNAL_DECAY = 1.35  # the variance of the signal goes as λ to this power; 1 would be a white κ
COLOURED_RATIO = 100.0  # a noise variance that varies more than this with λ is a systematic error
SYMMETRIC_ERROR = 8.0  # the variance of such an error's symmetric part, over that of its antisymmetric part
ALPHA_CEILING = 0.05  # times the largest eigenvalue, for data that are known to hold a signal
LIKELIHOOD_RATIO = 24.0  # the critical value of twice the log-likelihood ratio against white noise
WINDOW = 1.5  # the bandwidth, in log λ, of the local estimate of the noise
WINDOW_FLOOR = 1e-6  # so that a kernel beyond all eigenvalues is their plain mean
DISCREPANCY_MARGIN = 2  # standard deviations of the noise's energy that `discrepancy` allows for
QUASI_OPTIMAL_POWER = 0.7  # of α, by which that criterion is weighted; the plain one oversmooths edges
LARGEST_FLOOR = 3e-3  # times the largest eigenvalue; beyond it the criterion falls again, as κ fades
STABLE_ALPHA, STABLE_GROWTH = 3e-5, 2.0  # below this α/λ₁, a ‖κ‖² that grows by this factor is blowing up
TINY = 1e-300  # keeps the logarithm of an empty frame finite


def checked_alpha(alpha: Rule, noise: float | None) -> Rule:
    if callable(alpha):
        return alpha
    if not isinstance(alpha, str):
        if isinstance(alpha, bool) or not isinstance(alpha, Real) or not 0 < alpha < np.inf:
            raise InputError(f"alpha must be a number above 0, or one of {', '.join(RULES)}; not {alpha}")
        return float(alpha)
    rule = choice("alpha rule", alpha, RULES)
    if rule in RULES_WITH_NOISE and noise is None:
        raise InputError(f"the alpha rule '{rule}' needs the noise level; give one, or use the rule 'auto'")
    return rule


def check_rule_applies(rule: Rule, currents: str) -> None:
    """Refuses a rule that does not hold for the currents of this name."""
    if rule == "logarithmic" and currents != TRIGONOMETRIC:
        raise InputError(
            f"the alpha rule 'logarithmic' was fitted to the trigonometric currents, and fails for others "
            f"such as {currents}; use 'auto'"
        )


def paper_alpha(m: int, noise: float) -> float:
    """Equation (3.20) of the paper."""
    return 4 * (3 + noise) * noise / ((2 * m - 3) * np.pi * (1 - noise))


def logarithmic_alpha(m: int, noise: float) -> float:
    """Returns α by a formula that was fitted to 20 scenes in the unit disk, under white noise.

    Its floor stands for the error of linearising, which does not fall with the noise.
    """
    return float((noise / m) ** 2 * (np.log(m) - np.log(noise)) ** 3 / 8 + 1e-6)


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
    if rule == "paper" and noise:
        return np.full(len(observation.data), paper_alpha(m, noise) * observation.inner_gain)
    if rule == "logarithmic" and noise:
        return np.full(len(observation.data), logarithmic_alpha(m, noise))
    if rule == "gcv":
        alphas = _cross_validated(observation)
    elif rule == "discrepancy" and noise:
        alphas = _discrepancy(observation, noise)
    else:
        alphas = _maximum_likelihood(observation)
    if not observation.holds_nonlinear_part:
        return alphas
    floor = observation.alpha_floor * observation.solver.eigenvalues[-1]
    return np.maximum(alphas, np.maximum(floor, _quasi_optimal(observation)))


def nearest_alphas(observation: Observation, pilot: Observation, pilot_alphas: Array) -> Array:
    """Returns for each frame the α whose image is nearest to that of a pilot: better data for one solver."""
    eigenvalues, alphas = observation.solver.eigenvalues, _filters(observation.solver).alphas
    gains = 1 / np.add.outer(eigenvalues, alphas)
    pilot_duals = pilot.spectrum / (eigenvalues + pilot_alphas[:, None])
    # ‖κ − pilot‖² in the norm of the penalty, but for the pilot's own square.
    weighted = eigenvalues * observation.spectrum
    squares = (weighted * observation.spectrum) @ gains**2 - 2 * (weighted * pilot_duals) @ gains
    return np.maximum(alphas[squares.argmin(axis=1)], pilot_alphas)


def noise_levels(observation: Observation, alphas: Array) -> Array:
    """For each frame, the standard deviation s of the noise that is most likely with its α."""
    variances = 1 + (observation.solver.eigenvalues / alphas[:, None]) ** SIGNAL_DECAY
    return np.sqrt(np.mean(observation.spectrum**2 / variances, axis=1) + TINY)


def has_signal(observation: Observation) -> Array:
    """For each frame, whether a likelihood-ratio test rejects white noise."""
    return _significant(_likelihood(observation)[0], observation)


class _Filters:
    """What the rules need for each eigenvalue (rows) and each α of the grid (columns)."""

    def __init__(self, eigenvalues: Array) -> None:
        self.alphas = GRID * eigenvalues[-1]
        self._relative = np.maximum(eigenvalues / eigenvalues[-1], 1e-45)
        variances = 1 + np.outer(self._relative**SIGNAL_DECAY, GRID**-SIGNAL_DECAY)
        self.precisions = 1 / variances  # of a coefficient, in units of the noise
        self.log_determinants = np.log(variances).sum(axis=0)

    @cached_property
    def residuals(self) -> Array:
        """α / (λ + α): one minus the Tikhonov filter factors."""
        return GRID / (self._relative[:, None] + GRID)

    @cached_property
    def windows(self) -> Array:
        """Gaussian kernels in log λ, each centred on one α."""
        windows = np.exp(-0.5 * (np.log(self._relative[:, None] / GRID) / WINDOW) ** 2) + WINDOW_FLOOR
        return windows / windows.sum(axis=0)


@lru_cache(maxsize=2)
def _filters(solver: Tikhonov) -> _Filters:
    return _Filters(solver.eigenvalues)


def _likelihood(observation: Observation) -> tuple[Array, Array]:
    """The deviance, −2 log likelihood, for each frame and α; and the s² that minimises it."""
    filters, count = _filters(observation.solver), observation.data.shape[1]
    variances = observation.spectrum**2 @ filters.precisions / count + TINY
    return count * np.log(variances) + filters.log_determinants, variances


def _maximum_likelihood(observation: Observation) -> Array:
    """The rule `auto`: the maximiser of the marginal likelihood, raised where the noise is not white."""
    filters = _filters(observation.solver)
    deviances, variances = _likelihood(observation)
    # A few coefficients cannot tell noise from signal by themselves, so the noise is held to its bound.
    excess = np.maximum(variances / (np.reshape(observation.noise_bound, (-1, 1)) + TINY), 1)
    best = (deviances + observation.data.shape[1] * (excess - 1 - np.log(excess))).argmin(axis=1)
    variances = variances / excess
    alphas = filters.alphas[best]
    if observation.antisymmetric is not None:
        # Real noise grows with λ, so raise α until the signal also exceeds the local noise variance.
        level = observation.solver.spectrum(observation.antisymmetric) ** 2 @ filters.windows
        level += SYMMETRIC_ERROR * np.maximum(level - COLOURED_RATIO * level.min(axis=1, keepdims=True), 0)
        white = variances[np.arange(len(best)), best, None]
        signal = white * (filters.alphas / alphas[:, None]) ** SIGNAL_DECAY
        alphas = np.maximum(alphas, np.where(level > signal, filters.alphas, 0).max(axis=1))
    largest = observation.solver.eigenvalues[-1]
    alphas = np.maximum(observation.alpha_factor * alphas, observation.alpha_floor * largest)
    alphas = np.where(observation.has_signal, np.minimum(alphas, ALPHA_CEILING * largest), alphas)
    return np.where(_significant(deviances, observation), alphas, filters.alphas[-1])


def _significant(deviances: Array, observation: Observation) -> Array:
    """The last α of the grid stands for noise alone."""
    return (deviances[:, -1] - deviances.min(axis=1) > LIKELIHOOD_RATIO) | observation.has_signal


def _cross_validated(observation: Observation) -> Array:
    """Generalised cross-validation (Golub, Heath and Wahba), within the range of S."""
    filters = _filters(observation.solver)
    scores = observation.spectrum**2 @ filters.residuals**2 / filters.residuals.sum(axis=0) ** 2
    return filters.alphas[scores.argmin(axis=1)]


def _discrepancy(observation: Observation, noise: float) -> Array:
    """Morozov's discrepancy principle: the largest α whose residual in the range of S is within the noise."""
    filters, count = _filters(observation.solver), observation.data.shape[1]
    expected = (noise * observation.norms) ** 2 * count / observation.entries
    squares = observation.spectrum**2 @ filters.residuals**2
    # No α removes the noise on the smallest eigenvalues, so the target leaves room for its scatter.
    target = np.maximum(expected, squares[:, 0]) * (1 + DISCREPANCY_MARGIN * np.sqrt(2 / count))
    return filters.alphas[(squares <= target[:, None]).sum(axis=1) - 1]


def _quasi_optimal(observation: Observation) -> Array:
    """The quasi-optimality criterion (Tikhonov and Glasko): the α at which κ changes least with log α.

    The nonlinear part of V is no white noise, and the other rules would take it for signal.
    """
    filters, eigenvalues = _filters(observation.solver), observation.solver.eigenvalues
    energies = observation.spectrum**2 * eigenvalues
    squares = energies @ filters.residuals**2 / GRID**2  # ‖κ‖², up to a factor
    changes = energies @ filters.residuals**4 / GRID**2  # ‖α dκ/dα‖²
    share = observation.inner_share
    stable = squares <= STABLE_GROWTH * squares[:, [GRID.searchsorted(STABLE_ALPHA * share)]]
    is_allowed = stable & (max(LARGEST_FLOOR * share, GRID[0]) >= GRID)
    scores = np.where(is_allowed, changes * GRID**QUASI_OPTIMAL_POWER, np.inf)
    return filters.alphas[scores.argmin(axis=1)]
