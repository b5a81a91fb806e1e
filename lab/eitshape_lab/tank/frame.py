"""One frame of electrode data. The evidence for fitted balls decides which basins are objects."""

from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.inverse.alpha import choose_alpha
from eitshape.inverse.observation import Observation
from eitshape.shapes.problem import Frames, Problem
from eitshape.shapes.segmentation import LEVELS, LOOSE, SHARP_LEVELS, find_shapes
from eitshape.shapes.settings import Settings
from eitshape.shapes.shape import Shape
from eitshape.shapes.solution import Outcome
from eitshape.shapes.watershed import Basin
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.errors.model import FrameFit
from eitshape_lab.errors.weights import wall_has_moved, weighted
from eitshape_lab.search import doubts
from eitshape_lab.search.balls import RADII, Evidence
from eitshape_lab.search.pursuit import NEEDED, Pursuit, pursue
from eitshape_lab.search.uncertainty import errors_from_balls
from eitshape_lab.tank.baseline import Baseline
from eitshape_lab.tank.nonlinear import TankData, nonlinear_data

ALPHA_FLOOR = 1e-5  # of the largest eigenvalue; below it the linear model is too far off
CAUTION = 2.0  # times the most likely α; it gave the best outlines on simulated tanks
POOR_MODEL = 1.75  # times the evidence that an object needs otherwise
UNSEEN = 1e-3  # times α; no object shows in patterns with smaller eigenvalues
LEAST_PATTERNS = 40  # are used however noisy the data, since one small object may show in them
# Of the data's mean size, on each datum: the coarseness of the patches, and in 3D that of the model.
OWN_ERROR = {2: 0.05, 3: 0.1}
OUTGROWN = 0.9  # of the largest radius that a ball may have
OWNED = 0.25  # the share of a ball that must lie on a basin to support it


class TankFrame(Frames):
    def __init__(
        self, problem: Problem, place: Array, baseline: Baseline, fit: FrameFit, reasons: list[str]
    ) -> None:
        self.problem, self.places = problem, place
        self.observation = _observation(baseline, fit)
        self._baseline, self._fit, self._reasons = baseline, fit, reasons
        self._pursuits: dict[int, Pursuit] = {}

    def doubts(self, row: int) -> list[str]:
        return self._reasons

    def nonlinear(self, row: int) -> TankData:
        return nonlinear_data(self._baseline, self._fit)

    def outcome(self, row: int, kappa: Array, alpha: float, settings: Settings, sharp: bool) -> Outcome:
        mesh = self.problem.space.mesh
        if settings.sign not in self._pursuits:
            self._pursuits[settings.sign] = self._pursuit(settings.sign)
        pursuit = self._pursuits[settings.sign]
        chosen = doubts.objects_among(pursuit, self._baseline.poor)
        shares = pursuit.shares(mesh.points)[chosen] * self._node_volumes
        shares *= np.sign(pursuit.balls.masses[chosen, None]) / shares.sum(axis=1, keepdims=True)

        def supported(basin: Basin) -> bool:
            return bool((shares @ basin.nodes * np.sign(basin.peak) > OWNED).any())

        shapes = []
        if chosen.any():
            # A ball that has grown to its limit stands for a wide object, whose form the linear image shows.
            outgrown = pursuit.balls.radii[chosen].max() >= OUTGROWN * RADII[1]
            if settings.alpha == "auto" and not sharp and not outgrown:
                kappa = pursuit.image(mesh)
            levels = SHARP_LEVELS if sharp else LEVELS
            shapes = find_shapes(
                kappa, self.problem, self.observation, 0, alpha, levels, LOOSE, supported
            ).shapes
        errors = [errors_from_balls(shape, pursuit.balls, self._misplacement(shape)) for shape in shapes]
        return Outcome(
            shapes, self._reasons + doubts.of_pursuit(pursuit, chosen, shapes, self.problem.domain), errors
        )

    @cached_property
    def _node_volumes(self) -> Array:
        mesh = self.problem.space.mesh
        corners = mesh.cells.shape[1]
        return np.bincount(mesh.cells.ravel(), np.repeat(mesh.volumes / corners, corners))

    def _misplacement(self, shape: Shape) -> float:
        """What the fit cannot know about a centre."""
        electrodes, fit = self._baseline.setup.electrodes, self._fit
        moved = np.hypot(self._baseline.displacement, wall_has_moved(fit, linear=True) * fit.displacement)
        return float(
            np.hypot(
                moved,
                electrodes.unseen_height(shape.center[2])
                if isinstance(electrodes, RectangularElectrodes)
                else 0.0,
            )
        )

    def _pursuit(self, sign: int) -> Pursuit:
        """The user's α has no say in what is evident."""
        observation, views = self.observation, self._baseline.views
        assert observation.noise is not None
        solver = observation.solver
        alpha = choose_alpha("auto", observation, None, 0)
        seen = solver.eigenvalues > UNSEEN * alpha
        seen[-LEAST_PATTERNS:] = True
        data = observation.spectrum[0, seen]
        own_error = OWN_ERROR[self.problem.domain.dimension]
        noise = np.sqrt(observation.noise**2 + own_error**2 * np.mean(data**2))
        evidence = Evidence(views.patches, solver.spectra_of(views.responses, seen) / noise, data / noise)
        first_image = solver.duals(observation.spectrum, alpha)[0] @ views.images
        return pursue(evidence, first_image, sign, NEEDED * (POOR_MODEL if self._baseline.poor else 1))


def _observation(baseline: Baseline, fit: FrameFit) -> Observation:
    """The solver's largest eigenvalue is scaled to 1, which gives α one meaning on every rig."""
    white = weighted(
        fit, linear=True, rigid=not wall_has_moved(fit, linear=True), own_error=baseline.own_error
    )
    solver = baseline.solver.weighted(white.matrix)
    noise = float(solver.eigenvalues[-1]) ** -0.5
    data = noise * white.data[None]
    norms = np.linalg.norm(data, axis=1)
    return Observation(
        solver.scaled(noise),
        data,
        norms,
        data.size,
        alpha_floor=ALPHA_FLOOR,
        alpha_factor=CAUTION,
        noise=noise,
    )
