"""A tank with electrodes as a problem for the one solver."""

from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.forward.elements import linear_basis
from eitshape.geometry.electrodes import Electrodes
from eitshape.geometry.fitted import electrode_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.observation import Observation
from eitshape.inverse.penalties import penalty_matrix
from eitshape.inverse.spaces import Space
from eitshape.limits import DENSE_COPIES, check_mesh_size, check_solver_size
from eitshape.rig.baseline import Baseline
from eitshape.rig.electrode_model import ElectrodeModel
from eitshape.rig.faults import (
    MODEL_ERROR,
    faulty_warning,
    noise_inflation,
    silent_electrodes,
    suspect_electrodes,
)
from eitshape.rig.frames import split_frames
from eitshape.rig.setup import Setup
from eitshape.shapes.problem import NONLINEAR_H, Findings, Frames, NonlinearData, Problem

TANK_PENALTY, TANK_LENGTH = "tapered", 0.17
LEAST_ALPHA, CAUTION = 1e-5, 2.0
LEAST_STRENGTH = {True: 0.01, False: 0.12}  # with and without a reference
DRIFT = 0.15  # is added to that for a frame whose values disagree as much as they have changed
SURE = 0.5  # a frame whose values disagree by less than this share of their change holds a signal
STRONG = 0.15  # below this relative change, the error of linearising falls as its square
LEAST_VALUES = 5


def check_tank_size(count: int, h: float) -> None:
    check_mesh_size(h)
    check_solver_size(count * (count - 1) // 2, h, DENSE_COPIES)


def tank_mesh(electrodes: Electrodes, h: float) -> Mesh:
    check_tank_size(len(electrodes), h)
    return electrode_mesh(electrodes, h)


class TankProblem(Problem):
    """The sensitivity depends on the fitted contacts, so it is made, and kept, for the latest reference."""

    def __init__(
        self, setup: Setup, mesh: Mesh, penalty: str = TANK_PENALTY, length: float = TANK_LENGTH
    ) -> None:
        self.setup, self.space, self.electrodes = setup, Space(mesh), setup.electrodes
        self.domain, self.currents = setup.electrodes.domain, len(setup.electrodes)
        self._penalty = penalty_matrix(self.space, self.domain, penalty, length)
        self._model = ElectrodeModel.on(linear_basis(mesh), setup.electrodes)
        self._baselines: dict[bytes, Baseline] = {}

    def observe(self, data: Array, reference: Array | None, findings: Findings) -> list[Frames]:
        frames, reference = split_frames(self.setup, data, reference, findings)
        baseline = self._baseline(frames[0] if reference is None else reference, reference is not None)
        findings.notes += baseline.findings.notes
        findings.warnings += baseline.findings.warnings
        changes = baseline.changes(frames, findings)
        unlike = [baseline.is_unlike(change) for change in changes]
        if all(unlike):
            raise InputError(
                "the values are unlike the reference's, more than any object would make them. "
                "Both must come from one rig, in the same order and units"
            )
        if any(unlike):
            findings.warnings.append("Some frames are unlike the reference, and are shown as empty.")
            changes[unlike] *= 0
        groups: dict[tuple[bytes, float], list[int]] = {}
        for frame, change in enumerate(changes):
            groups.setdefault(self._errors(baseline, change, findings), []).append(frame)
        return [
            self._observation(baseline, np.array(rows), changes[rows], *key) for key, rows in groups.items()
        ]

    def _baseline(self, frame: Array, is_reference: bool) -> Baseline:
        key = bytes([is_reference]) + frame.tobytes()
        if key not in self._baselines:
            self._baselines.clear()
            self._baselines[key] = Baseline(
                self.setup,
                self._model,
                self._penalty,
                self.domain.depth(self.space.mesh.centroids),
                frame,
                is_reference,
            )
        return self._baselines[key]

    def _errors(self, baseline: Baseline, change: Array, findings: Findings) -> tuple[bytes, float]:
        """The noise of each value, and the error of linearising, both over the usual noise."""
        used = np.isfinite(change)
        if used.sum() < LEAST_VALUES:
            raise InputError(
                f"a frame has only {used.sum()} usable values; the rest are NaN, zero or dropped"
            )
        if silent := sorted(set(silent_electrodes(self.setup, ~used)) - {n + 1 for n in self.setup.dropped}):
            findings.warnings.append(
                f"No values are left on electrodes {silent}; objects near them are less certain."
            )
        weighting = baseline.plain_weighting(used)
        errors, relative = weighting.errors(change), np.abs(baseline.beyond_drift(change) / weighting.scales)
        # Of trigonometric patterns only the lowest few reach an object.
        size = float(np.quantile(relative[used], 0.75 if self.setup.by_pairs else 0.9))
        if suspects := suspect_electrodes(self.setup, errors, MODEL_ERROR * size):
            findings.warnings.append(faulty_warning(suspects))
        inflation, noise = noise_inflation(errors, weighting.scales, size)
        # With few electrodes, more would cover every datum, and leave none to show the noise by.
        most = min((self.currents / 16) ** 4 * 8, 256)
        nonlinearity = 2 ** np.round(np.log2(np.clip(size * min(size / STRONG, 1) / noise, 0.25, most)))
        return np.where(used, inflation, np.inf).tobytes(), nonlinearity

    def _observation(
        self, baseline: Baseline, frames: Array, changes: Array, inflation: bytes, nonlinearity: float
    ) -> Frames:
        weighting, (solver, to_data) = baseline.weighting(inflation), baseline.solver(inflation, nonlinearity)
        values, poor_model = changes[:, weighting.used], baseline.calibration.own_gains
        data = values @ to_data.T

        def nonlinear(frame: int) -> NonlinearData:
            mesh, model = self._fine_model
            body, own = model.with_contacts(baseline.calibration.contacts), weighting.to_data @ values[frame]
            return NonlinearData(mesh, body, weighting.matrix, own, baseline.drift(weighting))

        disagreement = np.array([baseline.disagreement(weighting, change) for change in changes])
        observation = Observation(
            solver,
            data,
            norms=np.linalg.norm(data, axis=1),
            entries=data.shape[1],
            least_alpha=LEAST_ALPHA + poor_model * np.nan_to_num(disagreement) ** 2,
            caution=CAUTION,
            sure=disagreement < SURE,
        )
        least_strength = LEAST_STRENGTH[baseline.is_reference] + DRIFT * np.nan_to_num(disagreement)
        return Frames(frames, observation, nonlinear, least_strength, poor_model or not baseline.is_reference)

    @cached_property
    def _fine_model(self) -> tuple[Mesh, ElectrodeModel]:
        mesh = tank_mesh(self.setup.electrodes, NONLINEAR_H)
        return mesh, ElectrodeModel.on(linear_basis(mesh), self.setup.electrodes)
