"""One frame of electrode data: its whitened data, its picture, and the evidence for the search."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.alpha import choose_alpha, has_signal, noise_levels
from eitshape.inverse.observation import Observation
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.problem import Frames, Problem
from eitshape.shapes.segmentation import find_objects
from eitshape.shapes.settings import Settings
from eitshape.shapes.solution import Outcome, Solution
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.errors.weights import interaction_error, sensitivity_error, wall_has_moved, whitened
from eitshape_lab.tank import diagnosis, total_variation
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.nonlinear import TankData, nonlinear_data

ALPHA_FLOOR = 1e-5  # of the largest eigenvalue; below it the linear model is too far off
ALPHA_FACTOR = 2.0  # times the most likely α; it gave the best outlines on simulated tanks
TRUNCATION = 1e-3  # times α; no object shows in eigenvectors below it
DRIFT = {False: 0.012, True: 0.002}  # |κ|√area: of water half a degree warmer, and of a heartbeat
# So large a relative change is searched for objects, even if errors that grow with it hide it from the test.
CLEAR_CHANGE = 0.02
WIDE = 0.42  # of the body; an image that fills more is not sparse, and the L¹ term only breaks it into pieces
LEAST_PATTERNS = 40  # eigenvectors are used however noisy the data, since one small object may show in them


class TankFrame(Frames):
    def __init__(
        self, problem: Problem, place: Array, baseline: Baseline, fit: FrameFit, reasons: list[str]
    ) -> None:
        self.problem = problem
        self.places = place
        self._baseline = baseline
        self._fit = fit
        self._reasons = reasons
        self._moved = wall_has_moved(fit, linear=True)
        observation = self._observation()
        self._has_signal = bool(has_signal(observation)[0]) or fit.strength > CLEAR_CHANGE
        # A change is drawn even if it is no more than noise.
        self.observation = replace(observation, has_signal=True)

    def doubts(self, row: int) -> list[str]:
        return self._reasons

    def nonlinear(self, row: int) -> TankData:
        return nonlinear_data(self._baseline, self._fit)

    def sharpened(self, linear: Solution, settings: Settings) -> Solution | None:
        tank, evidence = self._baseline.tank, self._evidence
        if settings.alpha != "auto" or not tank.usual_penalty or not self._has_signal:
            return None
        if evidence.paired:  # ventilation has no edges
            return None
        matrix = evidence.whitening @ self._baseline.coarse_sensitivity
        coarse = tank.total_variation.sharpened(
            linear.coefficients[0], matrix, evidence.data, evidence.known_scale, self._baseline.wall_error
        )
        if np.abs(coarse).mean() ** 2 > WIDE * np.mean(coarse**2):  # the participation ratio
            return None
        kappa = (tank.total_variation.basis @ coarse)[None]
        misfit = self.observation.misfit(self.observation.solver.predict(kappa) - self.observation.data)
        outcome = self.outcome(0, kappa[0], linear.alphas[0], settings, sharp=True)
        return Solution(kappa, linear.alphas, misfit, np.array([total_variation.STEPS]), [outcome])

    def outcome(self, row: int, kappa: Array, alpha: float, settings: Settings, sharp: bool) -> Outcome:
        evidence, baseline = self._evidence, self._baseline
        found = find_objects(kappa * self._has_signal, evidence, settings.sign, sharp)
        reasons = [*self._reasons, *found.reasons, *diagnosis.of_objects(baseline, evidence, found.shapes)]
        errors = [
            replace(own, center=float(np.hypot(own.center, baseline.unseen_height(shape.center))))
            for shape, own in zip(found.shapes, found.errors)
        ]
        return Outcome(found.shapes, reasons, errors)

    def _observation(self) -> Observation:
        """The solver's largest eigenvalue is scaled to 1, which gives α one meaning on every rig."""
        baseline, fit = self._baseline, self._fit
        error = sensitivity_error(
            fit, baseline.errors.magnitudes, baseline.inexactness, not baseline.setup.chest
        ) + interaction_error(fit)
        white = whitened(fit, error, rigid=not self._moved)
        data = white.data
        if baseline.tank.linearisation is not None:
            data = data + baseline.tank.linearisation.correction(white.matrix, data, fit.resistivity)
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
    def _evidence(self) -> Evidence:
        """The user's α has no say in it."""
        observation, baseline = self.observation, self._baseline
        solver, [alpha] = observation.solver, choose_alpha("auto", observation, None, 0)
        seen = solver.eigenvalues > TRUNCATION * alpha
        seen[-LEAST_PATTERNS:] = True
        # The prior's scale goes with the noise that `auto` sees, which is less if the model is better than
        # feared.
        seen_noise = min(noise_levels(observation, np.array([alpha]))[0] / observation.noise, 1.0)
        return Evidence(
            self.problem.lattice,
            baseline.responses,
            solver.to_spectrum(seen) / observation.noise,
            observation.spectrum[0, seen] / observation.noise,
            seen_noise**2 * solver.eigenvalues[seen] / alpha,
            exact_model=not baseline.poor,
            known_scale=not baseline.poor or baseline.is_reference and self.problem.domain.dimension == 3,
            paired=baseline.setup.chest and baseline.poor,
            least_strength=DRIFT[baseline.setup.chest],
            displacement=float(np.hypot(baseline.displacement, self._moved * self._fit.displacement)),
        )
