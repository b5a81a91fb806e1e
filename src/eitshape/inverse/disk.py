"""The paper's problem: κ = argmin ‖S(κ) − V‖² + α b(κ, κ), for an m × m matrix V on the unit disk."""

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.domain import UNIT_DISK
from eitshape.inverse.moments import disk_sensitivity, reduction
from eitshape.inverse.observation import Observation
from eitshape.inverse.penalties import SMOOTHING, penalty_matrix
from eitshape.inverse.spaces import Space
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.limits import DENSE_COPIES, SECTOR_COPIES, check_currents, check_mesh_size, check_solver_size

DISK_H = 0.02
SURE = 0.85  # of noise, at most about half the energy falls in the range of S
LINEARISATION = 5e-5  # the least α for a squared relative error of 1
NOISE_OUTSIDE = 3  # the range of S has m²/4 of the m² dimensions, so noise puts 3 times as much outside it


def check_disk_size(m: int, h: float, degree: int, penalty: str) -> None:
    check_currents(m)
    check_mesh_size(h)
    per_cell = {1: 3, 2: 6}.get(degree, 1)
    copies = DENSE_COPIES if penalty in SMOOTHING else SECTOR_COPIES
    check_solver_size(m * m // 4, h, per_cell * copies)


def disk_solver(space: Space, m: int, penalty: str, length: float) -> Tikhonov:
    return Tikhonov.of(disk_sensitivity(space, m), penalty_matrix(space, UNIT_DISK, penalty, length))


def observe_matrices(solver: Tikhonov, matrices: Array, norms: Array) -> Observation:
    """For a stack of real V and their Frobenius norms."""
    m = matrices.shape[-1]
    columns = np.ascontiguousarray(matrices.reshape(-1, m * m).T)
    reduced = (reduction(m) @ columns).T
    twin = (reduction(m, True) @ columns).T
    # What lies outside the range of S, beyond noise, shows how far the linearisation is off.
    inside = (reduced**2).sum(axis=1)
    outside = norms**2 - inside - NOISE_OUTSIDE * (twin**2).sum(axis=1)
    least_alpha = LINEARISATION * np.maximum(outside, 0) / np.where(norms > 0, norms, 1) ** 2
    return Observation(solver, reduced, norms, m * m, twin, least_alpha, sure=inside > SURE * norms**2)
