"""The method `one_step`: the paper's solve for electrodes, with one linear map for a whole recording."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NoReturn

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.alpha import choose_alpha, has_signal, noise_levels
from eitshape.inverse.images import Images, images_of
from eitshape.inverse.observation import Observation
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.selection import CRITICAL_WALD, TEST_ERROR
from eitshape.solving.functions import run_function
from eitshape.solving.linear import linear_images
from eitshape.solving.settings import Settings
from eitshape_lab.errors.faults import loose_electrodes
from eitshape_lab.errors.weights import CHANNEL_ERROR
from eitshape_lab.limits import LEAST_VALUES
from eitshape_lab.tank import diagnosis, flat_sides
from eitshape_lab.tank.frame import ALPHA_FACTOR, ALPHA_FLOOR, is_wide
from eitshape_lab.tank.linear_maps import BREATHING_ALPHA, LinearMap, LinearMaps
from eitshape_lab.tank.objects import find_tank_objects, priors_of
from eitshape_lab.tank.pairing import runs_with_equal_losses
from eitshape_lab.tank.persistence import Trial

SPREAD_ERROR = 0.2  # of the data
MOST_EXCESS = 3.0  # times the errors that the weighting allows for


def frame_stacks(maps: LinearMaps, frames: Array) -> Iterator["FrameStack"]:
    """Splits frames into runs that share a map: they lack the same values, and have the same faults."""
    for run in runs_with_equal_losses(frames):
        lost = np.isnan(run[0])
        stack = FrameStack(maps.without(lost), run)
        faults = stack.loose_electrodes()
        if not any(faults):
            yield stack
            continue
        for faulty, rows in groupby(range(len(run)), key=faults.__getitem__):
            yield FrameStack(maps.without(lost, faulty), run[list(rows)])


def other_part_has_changed(maps: LinearMaps, imaged: Array, others: Array) -> Array:
    """Tells for each complex frame whether the part that is not imaged holds a change. See `with_part`."""
    changed: list[bool] = []
    for stack in frame_stacks(maps, imaged):
        rows = slice(len(changed), len(changed) + len(stack.checks))
        changed += FrameStack(stack.shared, others[rows]).changes_beside(stack).tolist()
    return np.array(changed)


class FrameStack:
    """Frames under one linear map. Nothing is fitted to any of them but its α."""

    notes: list[str] = []

    def __init__(self, shared: LinearMap, frames: Array) -> None:
        self.shared = shared
        weighting = shared.weighting
        with np.errstate(over="ignore", invalid="ignore"):
            changes = shared.baseline.change(frames).reshape(len(frames), -1)[:, weighting.used]
            lost = np.isnan(changes)
            changes[lost] = 0
            self._factors = weighting.common_factors(changes)
            data, self._excess = weighting.apply(changes)
        self._changes = changes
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
        setup = self.shared.baseline.setup
        if settings.alpha == "auto" and setup.breathes:
            # With one α the map is linear, so the difference of two images is the image of a breath.
            settings = replace(settings, alpha=BREATHING_ALPHA)
        images = linear_images(self.observation, settings, len(setup.electrodes))
        return images if settings.method.function is None else self._run_function(settings, images.alphas)

    def loose_electrodes(self) -> list[tuple[int, ...]]:
        """Returns for each frame the electrodes whose values break reciprocity far more than the others."""
        baseline, weighting = self.shared.baseline, self.shared.weighting
        faults: list[tuple[int, ...]] = [()] * len(self._usable)
        # An electrode that was restless in the reference has so little weight that it raises no excess.
        rows = np.flatnonzero(self._usable & ((self._excess > MOST_EXCESS) | baseline.has_restless_electrode))
        errors = np.full((len(rows), len(weighting.used)), np.inf)
        errors[:, weighting.used] = np.abs(weighting.unexplained(self._changes[rows]))
        errors /= baseline.errors.unit * np.hypot(baseline.errors.magnitudes.ravel(), 1)
        for row, faulty in zip(rows, loose_electrodes(baseline.setup, errors, baseline.least_fault)):
            faults[row] = faulty
        return faults

    def changes_beside(self, imaged: "FrameStack") -> Array:
        """Whether each frame holds a change, beyond its noise and what leaks from the imaged part."""
        beyond_leak = self.observation.norms > CHANNEL_ERROR * imaged.observation.norms
        beyond_noise = self.observation.norms**2 > CRITICAL_WALD * self.shared.noise**2
        return has_signal(replace(self.observation, has_signal=False)) & beyond_leak & beyond_noise

    def _run_function(self, settings: Settings, alphas: Array) -> Images:
        shared, observation = self.shared, self.observation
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
        if self.shared.baseline.setup.may_see_locally:  # a flat spectrum of signal would pass for noise
            shown = np.minimum(shown, self.shared.noise * np.maximum(self._excess, 1))
        return np.maximum(shown, self.shared.noise * np.minimum(self._excess, 1))

    def mean_kappa(self) -> Array:
        """Over a body that breathes, for each frame. No image is formed for it."""
        return self.observation.spectrum @ self.shared.to_mean

    def noises_of_mean(self) -> Array:
        """Returns the deviation of each `mean_kappa`, for the noise that its frame shows."""
        return self.shared.noise * self._excess * np.linalg.norm(self.shared.to_mean)

    def find_objects(self, images: Images, settings: Settings) -> list[Outcome]:
        shared, observation = self.shared, self.observation
        baseline, priors = shared.baseline, priors_of(shared.baseline, is_transformed=False)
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
                self._trial(evidence, noises[row] / shared.noise),
                settings.sign,
                sharp=images.sharp,
                smoothing=smoothing,
                has_signal=exceeds_noise[row] or shared.probes.strongest(evidence.data).wald > CRITICAL_WALD,
            )
            reasons = [*check.reasons, *found.reasons]
            reasons += flat_sides.of_remainders(found.shapes, evidence, shared.to_side_moves)
            if len(found.shapes) > 2 and is_wide(image):
                reasons.append(diagnosis.TOO_WIDE)
            outcomes.append(replace(found, reasons=reasons))
        return outcomes

    def _trial(self, evidence: Evidence, shown: float) -> Trial:
        """Puts a frame under its full errors. It has `shown` this share of those of the weighting."""
        data = shown * evidence.data
        allowed = replace(evidence, whitening=shown * evidence.whitening, data=data)
        # No frame is fitted here, so the error of an inexact model is spread evenly over the data.
        of_model = SPREAD_ERROR**2 * np.mean(data**2)
        variances = max(shown, 1) ** 2 + of_model + TEST_ERROR * shown**2 * evidence.signal_to_noise
        return Trial(allowed, self.shared.probes, lambda: variances**-0.5)

    def nonlinear(self, row: int) -> NoReturn:
        raise NotImplementedError("`refined` starts from a fit of each frame")

    def _check(self) -> list[Outcome]:
        shared = self.shared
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
