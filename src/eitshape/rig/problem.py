"""A tank with electrodes as a problem for the one solver."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.forward.elements import linear_basis
from eitshape.geometry.domain import Upright
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.tetrahedra import Prisms
from eitshape.inverse.observation import Observation
from eitshape.inverse.penalties import Penalty, penalty_matrix
from eitshape.inverse.spaces import Space
from eitshape.limits import MAX_MAGNITUDE
from eitshape.rig import diagnosis
from eitshape.rig.baseline import Baseline
from eitshape.rig.electrode_model import ElectrodeModel
from eitshape.rig.error_model import LEAST_VALUES, FrameFit
from eitshape.rig.faults import clipped
from eitshape.rig.frames import split_frames
from eitshape.rig.setup import Setup
from eitshape.rig.tank import Tank, tank_mesh
from eitshape.rig.upright.penalty import LayeredPenalty
from eitshape.rig.weights import wall_has_moved, weighted
from eitshape.shapes.problem import NONLINEAR_H, Findings, Frames, NonlinearData, Problem, Series, Unusable

TANK_PENALTY, TANK_LENGTH = "tapered", 0.17
LEAST_ALPHA = 1e-5  # of the largest eigenvalue; below it the linear model is too far off
CAUTION = 2.0  # times the most likely α; it gave the best outlines on simulated tanks
STAND_INS = 20  # frames that are tried in place of a reference


class TankProblem(Problem):
    """The sensitivity depends on the fitted contacts, so it is made, and kept, for the latest reference."""

    def __init__(
        self, setup: Setup, mesh: Mesh, penalty: Penalty = TANK_PENALTY, length: float = TANK_LENGTH
    ) -> None:
        super().__init__(Space(mesh), setup.electrodes.domain, setup.electrodes)
        self.setup, self.currents = setup, len(setup.electrodes)
        if isinstance(mesh, Prisms) and isinstance(self.domain, Upright) and not callable(penalty):
            matrix = LayeredPenalty(mesh, self.domain, length)
        else:
            matrix = penalty_matrix(self.space, self.domain, penalty, length)
        self._tank = Tank(setup, mesh, matrix)
        self._baselines: dict[bytes, Baseline] = {}

    def series(self, data: Array, reference: Array | None, findings: Findings) -> Series:
        frames, reference = split_frames(self.setup, data, reference, findings)
        baseline = self._stand_in(frames) if reference is None else self.baseline(reference, True)
        findings.notes += baseline.findings.notes

        def observe(rows: slice, findings: Findings) -> Iterator[Frames | Unusable]:
            for place, frame in enumerate(frames[rows]):
                yield self._observed(baseline, np.array([place]), frame, findings)

        return Series(len(frames), observe)

    def _stand_in(self, frames: Array) -> Baseline:
        """From the first frame that can be read."""
        sound = frames[~(np.abs(frames) > MAX_MAGNITUDE).any(axis=1)][:STAND_INS]
        if len(sound) == 0:
            raise InputError(diagnosis.BEYOND_MEASURE)
        for frame in sound[:-1]:
            with suppress(InputError):
                return self.baseline(frame, False)
        return self.baseline(sound[-1], False)

    def baseline(self, frame: Array, is_reference: bool) -> Baseline:
        key = bytes([is_reference]) + frame.tobytes()
        if key not in self._baselines:
            self._baselines.clear()
            self._baselines[key] = Baseline(self._tank, frame, is_reference)
        return self._baselines[key]

    def _observed(
        self, baseline: Baseline, place: Array, frame: Array, findings: Findings
    ) -> Frames | Unusable:
        if (np.abs(frame) > MAX_MAGNITUDE).any():
            return Unusable(place, diagnosis.BEYOND_MEASURE)
        at_ceiling = clipped(frame)
        change = baseline.change(np.where(at_ceiling, np.nan, frame))
        if (count := np.isfinite(change).sum()) < LEAST_VALUES:
            return Unusable(place, diagnosis.too_few_values(count))
        if diagnosis.is_out_of_scale(baseline, change):
            return Unusable(place, diagnosis.UNLIKE)
        fit = baseline.fit(frame, change)
        if diagnosis.is_unlike(baseline, fit):
            return Unusable(place, diagnosis.UNLIKE)
        doubts = diagnosis.doubts(baseline, fit, int(at_ceiling.sum()))
        findings.warnings += doubts
        return Frames(
            place,
            _observation(baseline, fit),
            lambda row: self._nonlinear(baseline, fit),
            lambda row: doubts,
            baseline.views,
            poor_model=baseline.poor,
            displacement=np.hypot(baseline.displacement, wall_has_moved(fit, linear=True) * fit.displacement),
        )

    def _nonlinear(self, baseline: Baseline, fit: FrameFit, explained: Array | None = None) -> NonlinearData:
        mesh, model = self._fine_model
        rest = fit if explained is None else fit.beyond(explained)
        moved = wall_has_moved(rest, linear=explained is None)
        white = weighted(rest, linear=False, rigid=not moved)
        data = white.data if explained is None else white.data + white.matrix @ explained
        body = model.with_contacts(baseline.calibration.contacts)

        displacement = np.hypot(baseline.displacement, moved * rest.displacement)

        def again(pairs: Array) -> NonlinearData:
            return self._nonlinear(baseline, fit, rest.resistivity * pairs)

        return NonlinearData(
            mesh,
            body,
            rest.resistivity * white.matrix,
            data,
            np.sqrt(len(data)),
            again,
            baseline.poor or moved,
            displacement,
        )

    @cached_property
    def _fine_model(self) -> tuple[Mesh, ElectrodeModel]:
        mesh = tank_mesh(self.setup.electrodes, NONLINEAR_H)
        return mesh, ElectrodeModel.on(linear_basis(mesh), self.setup.arcs)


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
        solver.scaled(noise), data, norms, data.size, least_alpha=LEAST_ALPHA, caution=CAUTION, noise=noise
    )
