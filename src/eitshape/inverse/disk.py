"""The paper's problem: an m × m matrix V on the unit disk."""

from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.forward.continuum import continuum_model
from eitshape.forward.elements import BoundaryModel, linear_basis
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.moments import disk_sensitivity, reduction
from eitshape.inverse.penalties import LENGTH, SMOOTHING, penalty_matrix
from eitshape.inverse.problem import Findings, NonlinearData, Observation, Problem
from eitshape.inverse.sensitivity import pair_map
from eitshape.inverse.spaces import Space
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.limits import check_currents, check_magnitude, check_mesh_size, check_solver_size

DISK_H = 0.02
SURE = 0.85  # of noise, at most about half the energy falls in the range of S
LINEARISATION = 5e-5  # the least α for a squared relative error of 1
NONLINEAR_H = 0.03
NONLINEAR_CURRENTS = 48  # more would only see the mesh's error next to the wall


def check_disk_size(m: int, h: float, degree: int, penalty: str) -> None:
    check_currents(m)
    check_mesh_size(h)
    per_cell = {1: 3, 2: 6}.get(degree, 1)
    check_solver_size(m * m // 4, h, per_cell * (2.4 if penalty in SMOOTHING else 0.4))


class DiskProblem(Problem):
    def __init__(self, space: Space, m: int, penalty: str = "l2", length: float = LENGTH) -> None:
        self.space, self.domain, self.currents = space, UNIT_DISK, m
        matrix = penalty_matrix(space, UNIT_DISK, penalty, length)
        self.solver = Tikhonov.of(disk_sensitivity(space, m), matrix)

    def observe(self, data: Array, reference: Array | None, findings: Findings) -> list[Observation]:
        m = self.currents
        if reference is not None:
            raise InputError("V = F(1) − F(σ) is already a difference; a reference needs a setup")
        if data.ndim not in (2, 3) or data.shape[-2:] != (m, m):
            raise InputError(f"V must be {m} × {m}, or a stack of such frames, not of shape {data.shape}")
        if np.iscomplexobj(data):
            findings.notes.append("V is complex: its real part is used.")
        flat = data.real.reshape(-1, m * m)
        norms = np.sqrt(np.einsum("ij,ij->i", flat, flat))
        if not np.isfinite(norms).all() and not np.isfinite(flat).all():
            raise InputError("V holds NaN, an empty cell or an infinity; every entry must be a finite number")
        check_magnitude(norms.max())
        columns = np.ascontiguousarray(flat.T)
        reduced, twin = (reduction(m) @ columns).T, (reduction(m, True) @ columns).T

        def nonlinear(frame: int) -> NonlinearData:
            return self._nonlinear(flat[frame].reshape(m, m))

        # What lies outside the range of S, beyond noise, shows how far the linearisation is off.
        inside = (reduced**2).sum(axis=1)
        outside = norms**2 - inside - 3 * (twin**2).sum(axis=1)
        sure = inside > SURE * norms**2
        floor = LINEARISATION * np.maximum(outside, 0) / np.where(norms > 0, norms, 1) ** 2
        return [
            Observation(
                np.arange(len(flat)), self.solver, reduced, norms, m * m, nonlinear, twin, floor, sure=sure
            )
        ]

    @cached_property
    def _model(self) -> tuple[Mesh, BoundaryModel]:
        mesh = fitted_mesh(UNIT_DISK, NONLINEAR_H, wall_h=NONLINEAR_H / 2).mesh
        return mesh, continuum_model(linear_basis(mesh), min(self.currents, NONLINEAR_CURRENTS))

    def _nonlinear(self, matrix: Array) -> NonlinearData:
        used = matrix[:NONLINEAR_CURRENTS, :NONLINEAR_CURRENTS]
        data = pair_map(len(used)) @ used.ravel()
        return NonlinearData(*self._model, None, data)
