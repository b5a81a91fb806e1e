"""The method `one_step`: the paper's solve for electrodes, with one weighting for a whole recording.

The weighting follows from the reference alone. It allows for the noise that the reference shows, and for each
of the rig's named errors at its usual size. So one eigendecomposition serves every frame and every α.
Only a frame that lacks values needs another, since a lost value must not pass for one that has not changed.
The indices of breaths and the spectrum keep the one map, and there a lost value does count as unchanged.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.alpha import choose_alpha, has_signal, noise_levels
from eitshape.inverse.images import Images, images_of
from eitshape.inverse.observation import Observation
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.selection import CRITICAL_WALD
from eitshape.solving.functions import run_function
from eitshape.solving.linear import linear_images
from eitshape.solving.settings import Settings
from eitshape_lab.errors.fixed import FixedWeighting, fixed_weighting
from eitshape_lab.errors.weights import CHANNEL_ERROR
from eitshape_lab.limits import LEAST_VALUES
from eitshape_lab.tank import diagnosis, flat_sides
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.frame import ALPHA_FACTOR, ALPHA_FLOOR, is_wide
from eitshape_lab.tank.objects import find_tank_objects, priors_of
from eitshape_lab.tank.operators import TankOperators

BREATHING_ALPHA = 5e-3  # of the largest eigenvalue; it parts the lungs, and keeps a moving wall out of them
MOST_EXCESS = 3.0  # times the errors that the weighting allows for


class LinearMap:
    """All that the frames of a recording share. The solver's largest eigenvalue is scaled to 1."""

    def __init__(self, baseline: Baseline, kept: Array | bool = True) -> None:
        """Makes the weighting and the solver from those values of the reference that are `kept`."""
        self.baseline = baseline
        self.weighting: FixedWeighting = fixed_weighting(
            baseline.errors,
            np.isfinite(baseline.empty / baseline.gains) & kept,
            baseline.reference_fit,
            baseline.jitter,
            baseline.setup.breathes,
        )
        solver = baseline.solver.weighted(self.weighting.from_transfer)
        self.noise = float(solver.eigenvalues[-1]) ** -0.5
        self.solver = solver.scaled(self.noise)
        self.operators = TankOperators(
            baseline.tank,
            baseline.calibration.contacts,
            baseline.coordinates,
            self.noise * self.weighting.from_transfer,
        )
        self.cache: dict[Any, Any] = {}  # of a method that is a function
        used = self.weighting.used.reshape(baseline.empty.shape)
        self.reasons = [*diagnosis.of_lost_values(baseline, used), *diagnosis.of_rig(baseline)]

    @cached_property
    def responses(self) -> Array:
        """(lattice points, data), in the eigenvectors of the solver."""
        return self.baseline.responses @ self.solver.to_spectrum(np.arange(len(self.solver.eigenvalues))).T

    @cached_property
    def to_mean(self) -> Array:
        """From a spectrum to the mean of its κ, with the α for breathing."""
        volumes, solver = self.baseline.tank.mesh.volumes, self.solver
        duals = solver.duals(
            np.eye(len(solver.eigenvalues)), np.full(len(solver.eigenvalues), BREATHING_ALPHA)
        )
        return duals @ solver.representers.apply(volumes[None] / volumes.sum())[0]

    @cached_property
    def to_side_moves(self) -> Array:
        """The weighting's `to_side_moves`, for data that are given in the solver's eigenvectors."""
        return self.solver.spectrum(self.weighting.to_side_moves)

    @cached_property
    def blindness(self) -> list[str]:
        return diagnosis.of_blindness(self.baseline, self.weighting.from_transfer)


class FrameStack:
    """Frames under one linear map. Nothing is fitted to any of them but its α."""

    notes: list[str] = []

    def __init__(self, shared: LinearMap, frames: Array) -> None:
        self._shared = shared
        weighting = shared.weighting
        with np.errstate(over="ignore", invalid="ignore"):
            changes = shared.baseline.change(frames).reshape(len(frames), -1)[:, weighting.used]
            lost = np.isnan(changes)
            changes[lost] = 0
            self._factors = weighting.common_factors(changes)
            data, self._excess = weighting.apply(changes)
        self._counts = lost.shape[1] - lost.sum(axis=1)
        in_scale = (self._factors > 1 / diagnosis.MOST_FACTOR) & (self._factors < diagnosis.MOST_FACTOR)
        self._usable = in_scale & np.isfinite(self._excess) & (self._counts >= LEAST_VALUES)
        data[~self._usable] = 0
        data *= shared.noise
        self.observation = Observation(
            shared.solver,
            data,
            np.sqrt(np.einsum("fi,fi->f", data, data)),
            data.shape[1],
            alpha_floor=ALPHA_FLOOR,
            alpha_factor=ALPHA_FACTOR,
            has_signal=True,  # a change is drawn even if it is no more than noise
            noise=shared.noise,
        )
        self.checks = self._check()

    def solve(self, settings: Settings) -> Images:
        setup = self._shared.baseline.setup
        if settings.alpha == "auto" and setup.breathes:
            # With one α the map is linear, so the difference of two images is the image of a breath.
            settings = replace(settings, alpha=BREATHING_ALPHA)
        images = linear_images(self.observation, settings, len(setup.electrodes))
        return images if settings.method.function is None else self._run_function(settings, images.alphas)

    def changes_beside(self, imaged: "FrameStack") -> Array:
        """Whether each frame holds a change, beyond its noise and what leaks from the imaged part."""
        beyond_leak = self.observation.norms > CHANNEL_ERROR * imaged.observation.norms
        beyond_noise = self.observation.norms**2 > CRITICAL_WALD * self._shared.noise**2
        return has_signal(replace(self.observation, has_signal=False)) & beyond_leak & beyond_noise

    def _run_function(self, settings: Settings, alphas: Array) -> Images:
        shared, observation = self._shared, self.observation
        solver = settings.solver.weighted_by(shared.operators, shared.cache)
        deviations = self._noises(choose_alpha("auto", observation, None, 0))
        kappas = np.zeros((len(alphas), len(shared.baseline.tank.mesh.cells)))
        for row in np.flatnonzero(observation.norms):
            noise = deviations[row] * np.sqrt(observation.entries) / observation.norms[row]
            kappas[row] = run_function(settings, solver, observation.data[row], float(noise), alphas[row])
        return images_of(kappas, observation, alphas)

    def _noises(self, alphas: Array) -> Array:
        """The deviation of each frame's data: what they show, and at least what their rest shows."""
        shown = noise_levels(self.observation, alphas)
        if self._shared.baseline.setup.may_see_locally:  # a flat spectrum of signal would pass for noise
            shown = np.minimum(shown, self._shared.noise * np.maximum(self._excess, 1))
        return np.maximum(shown, self._shared.noise * np.minimum(self._excess, 1))

    def mean_kappa(self) -> Array:
        """Over a body that breathes, for each frame. No image is formed for it."""
        return self.observation.spectrum @ self._shared.to_mean

    def noise_of_mean(self) -> float:
        """The deviation of `mean_kappa`, for the noise that the usual frame shows."""
        shared = self._shared
        return float(shared.noise * np.median(self._excess) * np.linalg.norm(shared.to_mean))

    def find_objects(self, images: Images, settings: Settings) -> list[Outcome]:
        shared, observation = self._shared, self.observation
        baseline, priors = shared.baseline, priors_of(shared.baseline)
        alphas = choose_alpha("auto", observation, None, 0)
        noises = self._noises(alphas)
        exceeds_noise = has_signal(replace(observation, has_signal=False))
        outcomes = []
        for row, check in enumerate(self.checks):
            if not check.usable:
                outcomes.append(check)
                continue
            evidence = Evidence(
                baseline.tank.lattice,
                shared.responses,
                np.array(1 / noises[row]),
                observation.spectrum[row] / noises[row],
                shared.solver.eigenvalues / alphas[row],
                priors,
            )
            is_blurred = settings.method.is_blurred_by_alpha
            smoothing = max(images.alphas[row] / alphas[row], 1.0) if is_blurred else 1.0
            image = evidence.lattice.sample(images.coefficients[row])
            found = find_tank_objects(
                baseline,
                image,
                evidence,
                settings.sign,
                sharp=images.sharp,
                smoothing=smoothing,
                has_signal=exceeds_noise[row],
            )
            reasons = [*check.reasons, *found.reasons, *shared.blindness]
            reasons += flat_sides.of_remainders(found.shapes, evidence, shared.to_side_moves)
            if len(found.shapes) > 2 and is_wide(image):
                reasons.append(diagnosis.TOO_WIDE)
            outcomes.append(replace(found, reasons=reasons))
        return outcomes

    def nonlinear(self, row: int) -> NoReturn:
        raise NotImplementedError("`refined` starts from a fit of each frame")

    def _check(self) -> list[Outcome]:
        shared = self._shared
        checks = [Outcome(reasons=shared.reasons)] * len(self._usable)
        is_scaled = np.abs(np.log(np.where(self._usable, self._factors, 1))) > np.log(diagnosis.LARGE_FACTOR)
        unexplained = (self._excess > MOST_EXCESS) | (self._counts < shared.weighting.used.sum())
        if not shared.baseline.setup.breathes:
            unexplained |= is_scaled
        doubtful = Outcome(reasons=[*shared.reasons, diagnosis.BEYOND_ONE_STEP])
        for row in np.flatnonzero(unexplained):
            checks[row] = doubtful
        for row in np.flatnonzero(~self._usable):
            count = self._counts[row]
            unlike = diagnosis.UNLIKE if shared.baseline.is_reference else diagnosis.UNLIKE_ANY_BODY
            reason = unlike if count >= LEAST_VALUES else diagnosis.too_few_values(count)
            checks[row] = Outcome(reasons=[reason], usable=False)
        return checks
