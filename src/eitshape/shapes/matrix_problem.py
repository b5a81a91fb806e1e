"""The paper's V as a `Problem`."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.forward.continuum import continuum_model
from eitshape.forward.elements import BoundaryModel, linear_basis
from eitshape.geometry.domain import UNIT_BODIES, UNIT_DISK
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.paper import matrix_solver, observe_matrices, parts_of
from eitshape.inverse.penalties import LENGTH, Penalty
from eitshape.inverse.sensitivity import pair_map
from eitshape.inverse.spaces import Space
from eitshape.limits import BALL_CURRENTS, MAX_MAGNITUDE
from eitshape.shapes.problem import NONLINEAR_H, Findings, Frames, NonlinearData, Problem, Series, Unusable

NONLINEAR_CURRENTS = 48  # more would only see the mesh's error next to the wall
LOPSIDED = 0.5  # ‖V − Vᵀ‖ / ‖V‖; noise of 35 % gives as much
OUTSIDE = 0.03  # of ‖V‖², outside the range of S; beyond it the other dimension is tried
NOT_FINITE = (
    "V holds NaN, an empty cell, an infinity or a value beyond any measurement. "
    "Every entry must be a finite number: check the file's format."
)


class MatrixProblem(Problem):
    def __init__(self, space: Space, m: int, penalty: Penalty = "l2", length: float = LENGTH) -> None:
        super().__init__(space, UNIT_BODIES[space.mesh.dimension])
        self.currents = m
        self.solver = matrix_solver(space, m, penalty, length)

    def series(self, data: Array, reference: Array | None, findings: Findings) -> Series:
        m = self.currents
        if reference is not None:
            raise InputError("V = F(1) − F(σ) is already a difference; a reference needs a setup")
        if data.ndim not in (2, 3) or data.shape[-2:] != (m, m):
            raise InputError(f"V must be {m} × {m}, or a stack of such frames, not of shape {data.shape}")
        if np.iscomplexobj(data):
            findings.notes.append("V is complex: its real part is used.")
        matrices = data.real.reshape(-1, m, m)
        return Series(len(matrices), lambda rows, findings: self._observed(matrices[rows], findings))

    def _observed(self, matrices: Array, findings: Findings) -> Iterator[Frames | Unusable]:
        norms = np.sqrt(np.einsum("fij,fij->f", matrices, matrices))
        usable, dimension = norms <= MAX_MAGNITUDE, self.domain.dimension
        if not usable.all():
            yield Unusable(np.flatnonzero(~usable), NOT_FINITE)
            matrices, norms = matrices[usable], norms[usable]
        if usable.any():
            findings.warnings += _doubts(matrices[0], dimension)
            yield Frames(
                np.flatnonzero(usable),
                observe_matrices(self.solver, matrices, norms, dimension),
                lambda row: self._nonlinear(matrices[row]),
                lambda row: _doubts(matrices[row], dimension),
            )

    @cached_property
    def _model(self) -> tuple[Mesh, BoundaryModel]:
        mesh = fitted_mesh(UNIT_DISK, NONLINEAR_H, wall_h=NONLINEAR_H / 2).mesh
        return mesh, continuum_model(linear_basis(mesh), min(self.currents, NONLINEAR_CURRENTS))

    def _nonlinear(self, matrix: Array) -> NonlinearData:
        used = matrix[:NONLINEAR_CURRENTS, :NONLINEAR_CURRENTS]
        data = pair_map(len(used)) @ used.ravel()
        # The antisymmetric part holds noise alone, and as much of it as the symmetric part.
        return NonlinearData(*self._model, None, data, float(np.linalg.norm(used - used.T)) / 2)


def fits_other_dimension(matrix: Array, dimension: int) -> bool:
    """Some sizes suit both the disk and the ball. Then V lies nearly in the range of S for one of them."""
    if len(matrix) % 2 or len(matrix) not in BALL_CURRENTS:
        return False

    def outside(tried: int) -> float:
        return float(parts_of(matrix[None], np.array([np.linalg.norm(matrix)]), tried)[2][0])

    return outside(dimension) > OUTSIDE and 2 * outside(5 - dimension) < outside(dimension)


def _doubts(matrix: Array, dimension: int) -> list[str]:
    if fits_other_dimension(matrix, dimension):
        body = "ball" if dimension == 2 else "disk"
        return [
            f"V looks like that of the {body}. If it is, give --dimension {5 - dimension}, or use for_{body}."
        ]
    if np.linalg.norm(matrix - matrix.T) <= LOPSIDED * np.linalg.norm(matrix):
        return []
    return [
        "V is far from symmetric, so it is mostly noise or not the paper's matrix. "
        "Check that its rows and columns have the same order of currents."
    ]
