"""One frame of electrode data, with a weighting of its own: its image, and the evidence for its objects."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.alpha import choose_alpha, has_signal, noise_levels
from eitshape.inverse.images import Images, images_of
from eitshape.inverse.observation import Observation
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.selection import CRITICAL_WALD, TEST_ERROR
from eitshape.solving.linear import linear_images
from eitshape.solving.settings import Settings
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.errors.weights import (
    full_errors,
    interaction_error,
    sensitivity_error,
    wall_has_moved,
    whitened,
)
from eitshape_lab.gaussian import whitener
from eitshape_lab.tank import diagnosis, total_variation
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.nonlinear import TankData, nonlinear_data
from eitshape_lab.tank.objects import find_tank_objects, priors_of
from eitshape_lab.tank.persistence import Trial
from eitshape_lab.tank.probes import Probes

ALPHA_FLOOR = 1e-5  # of the largest eigenvalue; below it the linear model is too far off
ALPHA_FACTOR = 2.0  # times the most likely α; it gave the best outlines on simulated tanks
LEAST_SHARE = 0.05  # of the errors that are allowed for; data without noise do not make the model exact
TRUNCATION = 1e-3  # times α; no object shows in eigenvectors below it
# So large a relative change is searched for objects, even if errors that grow with it hide it from the test.
CLEAR_CHANGE = 0.02
WIDE = 0.42  # of the body; an image that fills more is not sparse, and the L¹ term only breaks it into pieces
LEAST_PATTERNS = 40  # eigenvectors are used however noisy the data, since one small object may show in them


def is_wide(image: Array) -> bool:
    """By the participation ratio, for values at evenly spaced points."""
    return bool(np.abs(image).mean() ** 2 > WIDE * np.mean(image**2))


@dataclass(frozen=True, eq=False)
class SharpenedImages(Images):
    """One image under total variation, which also has its coefficients on that prior's coarse lattice."""

    coarse: Array = field(kw_only=True)


class TankFrame:
    def __init__(self, baseline: Baseline, fit: FrameFit, reasons: list[str]) -> None:
        self._baseline = baseline
        self._fit = fit
        self._moved = wall_has_moved(fit, linear=True)
        self.checks = [Outcome(reasons=reasons)]
        self.notes = diagnosis.of_background(fit.resistivity) if baseline.is_reference else []
        magnitudes, with_trend = baseline.errors.magnitudes, not baseline.setup.chest
        model_error = sensitivity_error(fit, magnitudes, baseline.inexactness, with_trend)
        self._white = whitened(fit, model_error + interaction_error(fit))
        observation = self._observe()
        self._exceeds_noise = bool(has_signal(observation)[0]) or fit.strength > CLEAR_CHANGE
        # A change is drawn even if it is no more than noise.
        self.observation = replace(observation, has_signal=True)

    def solve(self, settings: Settings) -> Images:
        baseline = self._baseline
        linear = linear_images(self.observation, settings, len(baseline.setup.electrodes))
        left_to_us = settings.alpha == "auto" and baseline.tank.usual_penalty
        has_edges = self._evidence.priors.groups is None  # ventilation has none
        if settings.method.sharpens and left_to_us and has_edges:
            return self._sharpen(linear) if self._has_signal else linear
        return linear

    def find_objects(self, images: Images, settings: Settings) -> list[Outcome]:
        baseline, evidence = self._baseline, self._evidence
        if isinstance(images, SharpenedImages):
            image = baseline.tank.sample_coarse(images.coarse)
        else:
            image = evidence.lattice.sample(images.coefficients[0])
        smoothing = 1.0 if images.sharp else max(images.alphas[0] / self._auto_alpha, 1.0)
        found = find_tank_objects(
            baseline,
            image,
            evidence,
            Trial(evidence, self._probes, self._full_whitening),
            settings.sign,
            sharp=images.sharp,
            smoothing=smoothing,
            has_signal=self._has_signal,
        )
        return [replace(found, reasons=[*self.checks[0].reasons, *found.reasons])]

    def nonlinear(self, row: int) -> TankData:
        return nonlinear_data(self._baseline, self._fit)

    def _sharpen(self, linear: Images) -> Images:
        baseline, evidence = self._baseline, self._evidence
        prior = baseline.tank.total_variation
        share = self._noise_share()
        coarse = prior.sharpened(
            linear.coefficients[0],
            self._probes.responses / share,
            evidence.data / share,
            evidence.priors.known_scale,
            baseline.wall_error,
        )
        if is_wide(coarse):
            return linear
        kappa = (prior.basis @ coarse)[None]
        images = images_of(kappa, self.observation, linear.alphas, total_variation.STEPS, sharp=True)
        return SharpenedImages(**vars(images), coarse=coarse)

    def _noise_share(self) -> float:
        """The errors that the data show, over those that their weighting allows for; at most 1.

        The allowance for a linear model's error is set for the worst objects. On a quiet rig it is far above
        the noise, and would cost the resolution that the rig has earned.
        """
        # The errors of a moved wall, and of data that are not linearised, are smooth and hide in the signal.
        if self._moved or self._baseline.tank.linearisation is None:
            return 1.0
        return max(self._seen_noise, LEAST_SHARE)

    def _observe(self) -> Observation:
        """Gives the whitened frame its solver.

        The solver's largest eigenvalue is scaled to 1, which gives α one meaning on every rig.
        """
        baseline, fit, white = self._baseline, self._fit, self._white
        data = white.data
        if baseline.tank.linearisation is not None:
            whitening = baseline.coordinates.for_svec(white.matrix)
            data = data + baseline.tank.linearisation.correction(whitening, data, fit.resistivity)
        solver = baseline.solver.weighted(fit.resistivity * white.matrix)
        noise = float(solver.eigenvalues[-1]) ** -0.5
        scaled = noise * data[None]
        norms = np.linalg.norm(scaled, axis=1)
        return Observation(
            solver.scaled(noise),
            scaled,
            norms,
            data.size,
            alpha_floor=ALPHA_FLOOR,
            alpha_factor=ALPHA_FACTOR,
            noise=noise,
        )

    @cached_property
    def _auto_alpha(self) -> float:
        return float(choose_alpha("auto", self.observation, None, 0)[0])

    @cached_property
    def _seen_noise(self) -> float:
        """The noise that `auto` sees, over that of the weighting: less if the model is better than feared."""
        [level] = noise_levels(self.observation, np.array([self._auto_alpha]))
        return min(float(level / self.observation.noise), 1.0)

    @cached_property
    def _has_signal(self) -> bool:
        """Whether the frame is more than noise, and so is sharpened and searched.

        The usual test knows a signal by its falling spectrum. An object that few values see has a flat one.
        """
        return self._exceeds_noise or self._probes.strongest(self._evidence.data).wald > CRITICAL_WALD

    @cached_property
    def _probes(self) -> Probes:
        return self._baseline.probes(self._evidence.whitening)

    @cached_property
    def _seen(self) -> Array:
        """Which eigenvectors of the solver may show an object."""
        seen = self.observation.solver.eigenvalues > TRUNCATION * self._auto_alpha
        seen[-LEAST_PATTERNS:] = True
        return seen

    def _full_whitening(self) -> Array:
        """Whitens the data of the evidence by all errors that they may have, and by that of the outlines."""
        baseline = self._baseline
        to_evidence = self.observation.solver.spectrum(self._white.weights.T)[:, self._seen].T
        errors = full_errors(
            self._fit, baseline.errors.magnitudes, baseline.inexactness, not baseline.setup.chest
        )
        of_outlines = np.diag(TEST_ERROR * self._evidence.signal_to_noise)
        return whitener(to_evidence @ errors @ to_evidence.T + of_outlines)

    @cached_property
    def _evidence(self) -> Evidence:
        """The user's α has no say in it."""
        observation, baseline = self.observation, self._baseline
        solver, alpha, seen = observation.solver, self._auto_alpha, self._seen
        moved = self._fit.displacement if self._moved else 0.0
        return Evidence(
            baseline.tank.lattice,
            baseline.responses,
            solver.to_spectrum(seen) / observation.noise,
            observation.spectrum[0, seen] / observation.noise,
            self._seen_noise**2 * solver.eigenvalues[seen] / alpha,  # the prior's scale goes with it
            priors_of(baseline, baseline.tank.linearisation is not None, moved),
        )
