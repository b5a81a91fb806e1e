"""The method `absolute`: the fit gives the image of one frame, and the usual search its objects."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.alpha import choose_alpha
from eitshape.inverse.images import Images
from eitshape.inverse.observation import Observation
from eitshape.shapes.evidence import Evidence, Priors
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.selection import TEST_ERROR
from eitshape.shapes.shape import Shape, cell_values
from eitshape.solving.settings import Settings
from eitshape_lab.calibration.depth import long_body_grids
from eitshape_lab.calibration.fit import by_injection
from eitshape_lab.gaussian import covariance_root
from eitshape_lab.tank import diagnosis
from eitshape_lab.tank.absolute_fit import LEAST_NOISE, STEPS, AbsoluteModel
from eitshape_lab.tank.baseline import FITTED, Baseline
from eitshape_lab.tank.frame import ALPHA_FACTOR, ALPHA_FLOOR
from eitshape_lab.tank.objects import LEVEL, find_tank_objects
from eitshape_lab.tank.persistence import Trial

LEAST_STRENGTH = 0.06  # |κ|√area; the errors of a careful model of an empty tank show as less
DISPLACEMENT = 0.02  # radii; with no reference to cancel them, the rig's errors move an outline so far
NOISE_MARGIN = 3.0  # times the noise, for a fit that has reached it
LEAST_UNEXPLAINED = 0.35  # of an object's data; with less, another body would do as well
IN_SIEMENS = " S/m, if the values are in V and the lengths in m."
WITHOUT_UNITS = ". For S/m, give `protocol.current` and `domain.depth` in the setup."
NOT_FITTED = (
    "The fit leaves {:.2g} % of each value, which is beyond the noise, so errors of the model may show as "
    "objects. Check the outline and the electrodes' places and widths; or measure a reference."
)
OTHER_BODY = (
    "A wrong outline or a deep tank would make much the same data as what was found. "
    "Check the outline, and that the electrodes reach through the water; or measure a reference."
)


class AbsoluteFrame:
    def __init__(self, baseline: Baseline, values: Array, clipped: int, settings: Settings) -> None:
        self._baseline, setup = baseline, baseline.setup
        grid = np.where(setup.avoiding(setup.dropped), baseline.reading.grids(values), np.nan)
        model = self._model = AbsoluteModel(baseline, grid)
        fit = self._fit = model.fit(settings.progress)
        self._kappa = 2 * np.tanh(baseline.tank.total_variation.basis @ fit.logs / 2)
        self.observation, whitening = self._observe()
        conductance = (setup.current or 1.0) / (baseline.calibration.scale * fit.resistivity)
        self._background = conductance / (setup.depth or 1.0)
        units = IN_SIEMENS if setup.current and setup.depth else WITHOUT_UNITS
        self.notes = [f"{FITTED} {self._background:.4g}{units}"]
        if fit.faulty:
            names = ", ".join(str(electrode + 1) for electrode in sorted(fit.faulty))
            self.notes.append(
                f"The values of these electrodes break reciprocity, and count for little: {names}."
            )
        lost = diagnosis.of_lost_values(baseline, np.isfinite(grid), clipped=clipped)
        blindness = diagnosis.of_blindness(baseline, baseline.probes(whitening))
        self.checks = [Outcome(reasons=[*lost, *self._of_misfit(), *blindness])]

    def solve(self, settings: Settings) -> Images:
        alphas = choose_alpha("auto", self.observation, None, 0)
        misfit = np.sqrt(np.mean(self._fit.residual**2, keepdims=True))
        backgrounds = np.array([self._background])
        return Images(
            self._kappa[None], alphas, misfit, np.array([STEPS]), sharp=True, backgrounds=backgrounds
        )

    def find_objects(self, images: Images, settings: Settings) -> list[Outcome]:
        baseline, observation = self._baseline, self.observation
        solver, noise = observation.solver, observation.noise
        evidence = Evidence(
            baseline.tank.lattice,
            baseline.responses,
            solver.to_spectrum(np.arange(len(solver.eigenvalues))) / noise,
            observation.spectrum[0] / noise,
            solver.eigenvalues / images.alphas[0],
            Priors(
                exact_model=False,
                level=LEVEL[False],
                least_strength=LEAST_STRENGTH,
                displacement=DISPLACEMENT,
            ),
        )
        image = evidence.lattice.sample(self._kappa)
        # The fit has allowed for the rig's errors at their full size.
        trial = Trial(evidence, baseline.probes(evidence.whitening), lambda: evidence.weights(TEST_ERROR))
        found = find_tank_objects(
            baseline, image, evidence, trial, settings.sign, sharp=True, smoothing=1.0, has_signal=True
        )
        shapes = [replace(shape, conductivity=self._conductivity(shape)) for shape in found.shapes]
        reasons = [*self.checks[0].reasons, *found.reasons, *self._of_other_bodies(shapes)]
        return [Outcome(shapes, list(dict.fromkeys(reasons)), found.errors)]

    def nonlinear(self, row: int) -> NoReturn:
        raise NotImplementedError("`refined` starts from a frame with a reference")

    def _conductivity(self, shape: Shape) -> float:
        """The geometric mean of the fitted conductivity inside the outline."""
        tank = self._baseline.tank
        inside = np.abs(cell_values([shape], tank.mesh)) * tank.mesh.volumes
        return float(np.exp(np.average(tank.total_variation.basis @ self._fit.logs, weights=inside)))

    def _observe(self) -> tuple[Observation, Array]:
        """The frame as a linear model would see it: S(κ) for the fitted κ, plus the fit's residual.

        With it comes the map from a change of the transfer matrix to data with errors of variance 1.
        """
        fit, solver = self._fit, self._baseline.solver
        readout, errors = fit.readout / fit.noise, fit.columns / fit.noise
        absorbed = (errors @ covariance_root(errors.T @ errors, np.ones(errors.shape[1]))).T @ readout
        values, vectors = np.linalg.eigh(readout.T @ readout - absorbed.T @ absorbed)
        seen = values > values[-1] * len(values) * np.finfo(float).eps
        whitening = (vectors[:, seen] * np.sqrt(values[seen])).T
        residual = -fit.residual / fit.noise @ readout @ vectors[:, seen] / np.sqrt(values[seen])
        weighted = solver.weighted(whitening)
        noise = float(weighted.eigenvalues[-1]) ** -0.5
        data = noise * (weighted.predict(self._kappa[None]) + residual)
        norms = np.linalg.norm(data, axis=1)
        observation = Observation(
            weighted.scaled(noise), data, norms, data.size, None, ALPHA_FLOOR, ALPHA_FACTOR, True, noise=noise
        )
        return observation, whitening

    def _of_misfit(self) -> list[str]:
        """No body changes the part of the values that breaks reciprocity, so that part shows the noise."""
        residual, readout = self._fit.residual, self._fit.readout
        coefficients, _, rank, _ = np.linalg.lstsq(readout, residual)
        reciprocal = readout @ coefficients
        noise = np.linalg.norm(residual - reciprocal) / np.sqrt(max(len(residual) - int(rank), 1))
        if np.linalg.norm(reciprocal) / np.sqrt(rank) <= NOISE_MARGIN * max(noise, LEAST_NOISE):
            return []
        return [NOT_FITTED.format(100 * np.sqrt(np.mean(residual**2)))]

    def _of_other_bodies(self, shapes: list[Shape]) -> list[str]:
        """Regresses the data of each object, and of the picture, on those of a body of another shape."""
        if not shapes:
            return []
        baseline, fit = self._baseline, self._fit
        tank, setup, calibration = baseline.tank, baseline.setup, baseline.calibration
        deformations = tank.deformations(calibration, tank.gradients(calibration))
        grids = [
            calibration.expected[None],
            *map(setup.voltages, deformations.values()),
            long_body_grids(setup)[:2],
        ]
        others = self._model.relative(np.concatenate(grids))
        if setup.grounded:
            grounds = by_injection(setup, np.ones_like(calibration.expected))
            others = np.hstack([others, self._model.relative(grounds)])
        images = [self._kappa, *(cell_values([shape], tank.mesh) for shape in shapes)]
        data = fit.readout @ baseline.solver.sensitivity.apply(np.array(images)).T
        unexplained = data - others @ np.linalg.lstsq(others, data)[0]
        shares = np.linalg.norm(unexplained, axis=0) / np.linalg.norm(data, axis=0)
        return [OTHER_BODY] if shares.min() < LEAST_UNEXPLAINED else []
