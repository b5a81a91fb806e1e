"""The paper's problem: κ = argmin ‖S(κ) − V‖² + α b(κ, κ), for an m × m matrix V.

On the unit disk and ball, V is reduced to its coordinates in the range of S, which are known in closed form.
In any other medium, or with other currents, its coordinates are svec V,
and the range is that of the solver's eigenvectors.
"""

import numpy as np

from eitshape.common.arrays import Array, Sparse
from eitshape.common.errors import InputError
from eitshape.common.limits import (
    DENSE_COPIES,
    SECTOR_COPIES,
    check_currents,
    check_mesh_size,
    check_solid_cells,
    check_solver_size,
)
from eitshape.forward.background import Fields
from eitshape.geometry.medium import Medium
from eitshape.geometry.meshing import cell_count
from eitshape.geometry.tetrahedra import ball_shells
from eitshape.inverse import ball_moments, moments
from eitshape.inverse.observation import Observation
from eitshape.inverse.penalties import SMOOTHING, Penalty, penalty_matrix
from eitshape.inverse.sensitivity import quadrature_sensitivity, svec_matrix
from eitshape.inverse.spaces import Space
from eitshape.inverse.tikhonov import Tikhonov

DISK_H, BALL_H = 0.02, 0.08
USUAL_H = {2: DISK_H, 3: BALL_H}
SIGNAL_FRACTION = 0.85  # of ‖V‖², in the range of S; white noise puts at most about half there
LINEARISATION = 7e-5  # the floor of α, over λ₁ and the squared relative linearisation error
NOISE_MARGIN = 1.2  # times the variance of the antisymmetric part, which is only an estimate
ROUNDING = 1e-7  # of ‖V‖; no data are more exact
REDUCTIONS = {2: moments.reduction, 3: ball_moments.reduction}


def check_matrix_size(m: int, h: float, degree: int, penalty: Penalty, dimension: int = 2) -> None:
    check_currents(m, dimension)
    check_mesh_size(h)
    if dimension == 2:
        copies = DENSE_COPIES if penalty in SMOOTHING or callable(penalty) else SECTOR_COPIES
        check_solver_size(m * m // 4, h, {1: 3, 2: 6}.get(degree, 1) * copies)
        return
    if degree == 2 or penalty in SMOOTHING:
        raise InputError("the ball takes the degrees 0 and 1, and the penalties l2 and depth")
    cells = 48 * ball_shells(h) ** 3
    check_solid_cells(cells, h)
    check_solver_size(
        len(ball_moments.row_indices(m)[0]),
        h,
        (1 + 3 * degree) * (DENSE_COPIES if callable(penalty) else 1.5 * SECTOR_COPIES),
        cells,
    )


def check_medium_size(
    m: int, h: float, degree: int, penalty: Penalty, medium: Medium, is_trigonometric: bool = True
) -> None:
    """Refuses a solver that is too large. The medium may still lack currents that are not trigonometric."""
    if medium.is_papers and is_trigonometric:
        check_matrix_size(m, h, degree, penalty, medium.domain.dimension)
        return
    check_currents(m, may_be_odd=medium.takes_odd_m or not is_trigonometric)
    check_mesh_size(h)
    copies = {1: 3, 2: 6}.get(degree, 1) * DENSE_COPIES
    check_solver_size(m * (m + 1) // 2, h, copies, cell_count(medium.domain, h))


def matrix_solver(space: Space, fields: Fields, penalty: Penalty, length: float) -> Tikhonov:
    if not fields.medium.is_papers:
        sensitivity = quadrature_sensitivity(space, fields)
    elif space.mesh.dimension == 2:
        sensitivity = moments.disk_sensitivity(space, fields.m)
    else:
        sensitivity = ball_moments.ball_sensitivity(space, fields.m)
    return Tikhonov.of(sensitivity, penalty_matrix(space, fields.medium.domain, penalty, length))


def reduction_in(medium: Medium, m: int) -> Sparse:
    """From vec V to the solver's coordinates."""
    return REDUCTIONS[medium.domain.dimension](m, False) if medium.is_papers else svec_matrix(m)


def _split_symmetric(matrices: Array) -> tuple[Array, Array]:
    """V and the estimate of its noise, in svec coordinates."""
    m = matrices.shape[-1]
    i, j = np.triu_indices(m)
    beside = np.where(i == j, (j + 1) % m, j)  # the diagonal has no antisymmetric part, and borrows one
    antisymmetric = (matrices[:, i, beside] - matrices[:, beside, i]) / np.sqrt(2)
    return (svec_matrix(m) @ matrices.reshape(-1, m * m).T).T, antisymmetric


def split_data(matrices: Array, norms: Array, dimension: int) -> tuple[Array, Array, Array]:
    """V in the range of S, the estimate of its noise, and the share of ‖V‖² outside, beyond noise."""
    m = matrices.shape[-1]
    columns = np.ascontiguousarray(matrices.reshape(-1, m * m).T)
    reduced, antisymmetric = ((REDUCTIONS[dimension](m, kind) @ columns).T for kind in (False, True))
    noise_outside = (m * m / reduced.shape[1] - 1) * (antisymmetric**2).sum(axis=1)
    outside = norms**2 - (reduced**2).sum(axis=1) - noise_outside
    return reduced, antisymmetric, np.maximum(outside, 0) / np.where(norms > 0, norms, 1) ** 2


def observe_matrices(solver: Tikhonov, matrices: Array, norms: Array, medium: Medium) -> Observation:
    """For a stack of real V and their Frobenius norms.

    The part of V outside the range of S estimates the linearisation error, which bounds α from below.
    """
    if medium.is_papers:
        reduced, antisymmetric, outside = split_data(matrices, norms, medium.domain.dimension)
    else:
        reduced, antisymmetric = _split_symmetric(matrices)
        outside = np.zeros(len(matrices))
    has_signal = (reduced**2).sum(axis=1) > SIGNAL_FRACTION * norms**2
    # If V was symmetrised, its noise shows only outside the range.
    beyond = norms**2 * (outside / antisymmetric.shape[1] + ROUNDING**2)
    most = NOISE_MARGIN * (antisymmetric**2).mean(axis=1) + beyond
    alpha_floor = LINEARISATION * outside
    return Observation(
        solver,
        reduced,
        norms,
        matrices[0].size,
        antisymmetric,
        alpha_floor,
        has_signal=has_signal,
        noise_bound=most,
        inner_gain=1.0 if medium.currents is None else medium.currents.inner_gain,
        inner_share=1.0 if medium.currents is None else medium.currents.inner_share,
        holds_nonlinear_part=not medium.is_papers,
    )
