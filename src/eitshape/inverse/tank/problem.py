"""A tank with electrodes as a problem for the one solver."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.forward.electrode_model import ElectrodeModel
from eitshape.forward.elements import linear_basis
from eitshape.forward.layouts import layouts_of
from eitshape.forward.setup import Setup
from eitshape.geometry.electrodes import Electrodes
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.penalties import LENGTH, penalty_matrix
from eitshape.inverse.problem import Findings, NonlinearData, Observation, Problem
from eitshape.inverse.sensitivity import Sensitivity, field_sensitivity
from eitshape.inverse.spaces import Space
from eitshape.inverse.tank.calibration import Calibration, calibrate
from eitshape.inverse.tank.frames import split_frames
from eitshape.inverse.tank.reading import Reading, find_reading
from eitshape.inverse.tank.weights import Weighting, weighting_for
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.limits import check_mesh_size, check_solver_size

TANK_H = 0.04
LEAST_ALPHA = 1e-6


def check_tank_size(count: int, h: float) -> None:
    check_mesh_size(h)
    check_solver_size(count * (count - 1) // 2, h, 2.4)


def tank_mesh(electrodes: Electrodes, h: float) -> Mesh:
    check_tank_size(len(electrodes), h)
    return fitted_mesh(electrodes.domain, h, electrodes=electrodes).mesh


@dataclass(eq=False)
class _Session:
    """All that follows from one reference."""

    key: bytes
    reading: Reading
    calibration: Calibration
    empty: Array
    solver: Tikhonov
    findings: Findings
    weighted: dict[bytes, tuple[Weighting, Tikhonov]] = field(default_factory=dict)


class TankProblem(Problem):
    def __init__(self, setup: Setup, mesh: Mesh, penalty: str = "h1", length: float = LENGTH) -> None:
        self.setup, self.space, self.electrodes = setup, Space(mesh), setup.electrodes
        self.domain, self.currents = setup.electrodes.domain, len(setup.electrodes)
        self._penalty = penalty_matrix(self.space, self.domain, penalty, length)
        self._model = ElectrodeModel.on(linear_basis(mesh), setup.electrodes)
        self._session: _Session | None = None

    def frames(self, data: Array, reference: Array | None, findings: Findings) -> tuple[Array, Array | None]:
        lengths = {len(layout.places) for layout in layouts_of(self.setup)}
        return split_frames(data, reference, lengths, self.setup.stated.columns, findings)

    def observe(self, data: Array, reference: Array | None, findings: Findings) -> list[Observation]:
        frames, reference = self.frames(data, reference, findings)
        session = self._session_for(frames[0] if reference is None else reference, reference is not None)
        findings.notes += session.findings.notes
        findings.warnings += session.findings.warnings
        changes = (session.empty - session.reading.grids(frames)) / session.calibration.gains
        inflation = np.where(np.isfinite(changes), 1.0, np.inf)
        groups: dict[bytes, list[int]] = {}
        for frame, grid in enumerate(inflation):
            groups.setdefault(grid.tobytes(), []).append(frame)
        return [self._observation(session, np.array(rows), changes[rows], inflation[rows[0]], reference is not None) for rows in groups.values()]

    def _session_for(self, frame: Array, is_reference: bool) -> _Session:
        key = bytes([is_reference]) + frame.tobytes()
        if self._session is None or self._session.key != key:
            self._session, findings, setup = None, Findings(), self.setup
            body = self._model.with_contacts(setup.contact)
            reading = find_reading(setup, body.transfer(body.fields()), frame, is_reference, findings)
            empty = np.where(setup.avoiding(setup.dropped), reading.grids(frame), np.nan)
            calibration = calibrate(setup, self._model, empty, reading.gains, is_reference)
            if not is_reference:
                empty = calibration.expected * calibration.gains + 0 * empty
            rows = field_sensitivity(body.cell_gradients(calibration.fields))
            self._session = _Session(key, reading, calibration, empty, Tikhonov.of(Sensitivity(rows), self._penalty), findings)
        return self._session

    def _observation(self, session: _Session, frames: Array, changes: Array, inflation: Array, is_reference: bool) -> Observation:
        key = inflation.tobytes()
        if key not in session.weighted:
            weighting = weighting_for(self.setup, session.calibration, inflation, session.solver.gram, is_reference)
            session.weighted[key] = weighting, session.solver.weighted(weighting.matrix)
        weighting, solver = session.weighted[key]
        data = changes[:, weighting.used] @ weighting.to_data.T

        def nonlinear(frame: int) -> NonlinearData:
            return NonlinearData(self.space.mesh, self._model.with_contacts(session.calibration.contacts), weighting.matrix, data[frame], 0.0)

        return Observation(frames, solver, data, np.linalg.norm(data, axis=1), data.shape[1], nonlinear, None, LEAST_ALPHA)
