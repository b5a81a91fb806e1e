"""From a frame and its image to objects, with the reasons to doubt them.

Where the noise is known, balls are fitted first, and the evidence for them decides which hills are objects.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.plates import Plates
from eitshape.inverse.alpha import choose_alpha, has_signal
from eitshape.shapes import doubts
from eitshape.shapes.balls import RADII, Evidence
from eitshape.shapes.peaks import Hill
from eitshape.shapes.problem import Frames, Problem
from eitshape.shapes.pursuit import NEEDED, Pursuit, pursue
from eitshape.shapes.segmentation import FIRM, LEVELS, LOOSE, find_shapes
from eitshape.shapes.shape import Errors, Shape
from eitshape.shapes.uncertainty import errors_from_balls, errors_from_blur
from eitshape.shapes.verdict import Outcome

POOR_MODEL = 1.75  # times the evidence that an object needs otherwise
UNSEEN = 1e-3  # times α; no object shows in patterns with smaller eigenvalues
LEAST_PATTERNS = 40  # are used however noisy the data, since one small object may show in them
# Of the data's mean size, on each datum: the coarseness of the patches, and in 3D that of the model.
OWN_ERROR = {2: 0.05, 3: 0.1}
OUTGROWN = 0.9  # of the largest radius that a ball may have
OWNED = 0.25  # the share of a ball that must lie on a hill to support it


@dataclass(frozen=True, eq=False)
class Finder:
    """For frames that share a solver."""

    problem: Problem
    frames: Frames
    alphas: Array
    sign: int
    automatic: bool  # whether the rule 'auto' chose α

    def outcome(self, frame: int, kappa: Array | None, levels: Array = LEVELS) -> Outcome:
        """The objects in an image; or, for None, in the sharper one that the balls give."""
        if self.frames.patches is None:
            assert kappa is not None
            found = self._by_shares(frame, kappa, levels)
        else:
            found = self._by_evidence(frame, kappa, levels)
        return replace(found, reasons=[*self.frames.doubts(frame), *found.reasons])

    def _by_shares(self, frame: int, kappa: Array, levels: Array) -> Outcome:
        observation, alpha = self.frames.observation, self.alphas[frame]
        if not self._signal[frame]:
            return Outcome([], doubts.of_silence(observation, frame))
        segments = find_shapes(
            kappa, self.problem, observation, frame, alpha, levels, LOOSE if self.automatic else FIRM
        )
        shapes = [shape for shape in segments.shapes if shape.kappa * self.sign >= 0]

        def errors() -> list[Errors]:
            return [errors_from_blur(shape, observation, self.problem.space, alpha) for shape in shapes]

        return Outcome(shapes, doubts.of_segments(segments, observation, frame, alpha), errors=errors)

    def _by_evidence(self, frame: int, kappa: Array | None, levels: Array) -> Outcome:
        mesh, pursuit = self.problem.space.mesh, self.pursuit
        chosen = doubts.objects_among(pursuit, self.frames.poor_model)
        shares = pursuit.shares(mesh.points)[chosen] * self.problem.node_volumes
        shares *= np.sign(pursuit.balls.masses[chosen, None]) / shares.sum(axis=1, keepdims=True)

        def supported(hill: Hill) -> bool:
            return bool((shares @ hill.nodes * np.sign(hill.peak) > OWNED).any())

        shapes = []
        if chosen.any():
            image = self._sharpest(frame, chosen) if kappa is None else kappa
            observation, alpha = self.frames.observation, self.alphas[frame]
            shapes = find_shapes(
                image, self.problem, observation, frame, alpha, levels, LOOSE, supported
            ).shapes
        errors = [errors_from_balls(shape, pursuit.balls, self._misplacement(shape)) for shape in shapes]
        return Outcome(
            shapes, doubts.of_pursuit(pursuit, chosen, shapes, self.problem.domain), errors=errors.copy
        )

    def _sharpest(self, frame: int, chosen: Array) -> Array:
        """A ball that has grown to its limit stands for a wide object, whose form the linear image shows."""
        if self.pursuit.balls.radii[chosen].max() < OUTGROWN * RADII[1]:
            return self.pursuit.image(self.problem.space.mesh)
        observation = self.frames.observation
        duals = observation.solver.duals(observation.spectrum[[frame]], self.alphas[[frame]])
        return observation.solver.expand(duals)[0]

    def _misplacement(self, shape: Shape) -> float:
        """What the fit cannot know about a centre."""
        electrodes = self.problem.electrodes
        unseen = electrodes.unseen_height(shape.center[2]) if isinstance(electrodes, Plates) else 0.0
        return float(np.hypot(self.frames.displacement, unseen))

    @cached_property
    def _signal(self) -> Array:
        return has_signal(self.frames.observation)

    @cached_property
    def pursuit(self) -> Pursuit:
        """Frames whose noise is known come one at a time. The user's α has no say in what is evident."""
        observation = self.frames.observation
        assert self.frames.patches is not None and observation.noise is not None
        solver, views = observation.solver, self.frames.patches
        alpha = self.alphas if self.automatic else choose_alpha("auto", observation, None, 0)
        seen = solver.eigenvalues > UNSEEN * alpha
        seen[-LEAST_PATTERNS:] = True
        data = observation.spectrum[0, seen]
        own_error = OWN_ERROR[self.problem.domain.dimension]
        noise = np.sqrt(observation.noise**2 + own_error**2 * np.mean(data**2))
        evidence = Evidence(views.patches, solver.spectra_of(views.responses, seen) / noise, data / noise)
        first_image = solver.duals(observation.spectrum, alpha)[0] @ views.images
        return pursue(
            evidence, first_image, self.sign, NEEDED * (POOR_MODEL if self.frames.poor_model else 1)
        )
