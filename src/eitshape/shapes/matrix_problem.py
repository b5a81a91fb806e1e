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
from eitshape.inverse.alpha import has_signal
from eitshape.inverse.paper import matrix_solver, observe_matrices, split_data
from eitshape.inverse.penalties import LENGTH, Penalty
from eitshape.inverse.sensitivity import svec_matrix
from eitshape.inverse.spaces import Space
from eitshape.limits import BALL_CURRENTS, MAX_MAGNITUDE
from eitshape.shapes import doubts
from eitshape.shapes.problem import Frames, Problem, Series, Unusable
from eitshape.shapes.refinement.data import NONLINEAR_H, NonlinearData
from eitshape.shapes.segmentation import FIRM, LEVELS, LOOSE, SHARP_LEVELS, find_shapes
from eitshape.shapes.settings import Settings
from eitshape.shapes.solution import Messages, Outcome
from eitshape.shapes.uncertainty import errors_from_blur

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

    def series(self, data: Array, reference: Array | None) -> "MatrixSeries":
        m = self.currents
        if reference is not None:
            raise InputError("V = F(1) − F(σ) is already a difference; a reference needs a setup")
        if data.ndim not in (2, 3) or data.shape[-2:] != (m, m):
            raise InputError(f"V must be {m} × {m}, or a stack of such frames, not of shape {data.shape}")
        return MatrixSeries(self, data.reshape(-1, m, m))

    @cached_property
    def nonlinear_model(self) -> tuple[Mesh, BoundaryModel]:
        mesh = fitted_mesh(UNIT_DISK, NONLINEAR_H, wall_h=NONLINEAR_H / 2).mesh
        return mesh, continuum_model(linear_basis(mesh), min(self.currents, NONLINEAR_CURRENTS))


class MatrixSeries(Series):
    problem: MatrixProblem

    def __init__(self, problem: MatrixProblem, matrices: Array) -> None:
        self.problem = problem
        self.count = len(matrices)
        self.messages = Messages()
        self._matrices = matrices.real
        if np.iscomplexobj(matrices):
            self.messages.notes.append("V is complex: its real part is used.")

    def observe(self, rows: slice, messages: Messages) -> Iterator[Frames | Unusable]:
        matrices = self._matrices[rows]
        norms = np.sqrt(np.einsum("fij,fij->f", matrices, matrices))
        usable = norms <= MAX_MAGNITUDE
        if not usable.all():
            yield Unusable(np.flatnonzero(~usable), NOT_FINITE)
            matrices, norms = matrices[usable], norms[usable]
        if usable.any():
            frames = MatrixFrames(self.problem, np.flatnonzero(usable), matrices, norms)
            messages.warnings += frames.doubts(0)
            yield frames


class MatrixFrames(Frames):
    problem: MatrixProblem

    def __init__(self, problem: MatrixProblem, places: Array, matrices: Array, norms: Array) -> None:
        self.problem = problem
        self.places = places
        self.observation = observe_matrices(problem.solver, matrices, norms, problem.domain.dimension)
        self._matrices = matrices

    def doubts(self, row: int) -> list[str]:
        return _doubts(self._matrices[row], self.problem.domain.dimension)

    def outcome(self, row: int, kappa: Array, alpha: float, settings: Settings, sharp: bool) -> Outcome:
        observation = self.observation
        if not self._has_signal[row]:
            return Outcome([], self.doubts(row) + doubts.of_silence(observation, row))
        levels = SHARP_LEVELS if sharp else LEVELS
        pull = LOOSE if settings.alpha == "auto" else FIRM
        segments = find_shapes(kappa, self.problem, observation, row, alpha, levels, pull)
        shapes = [shape for shape in segments.shapes if shape.kappa * settings.sign >= 0]
        errors = [errors_from_blur(shape, observation, self.problem.space, alpha) for shape in shapes]
        return Outcome(shapes, self.doubts(row) + doubts.of_segments(segments, observation, alpha), errors)

    def nonlinear(self, row: int) -> NonlinearData:
        used = self._matrices[row, :NONLINEAR_CURRENTS, :NONLINEAR_CURRENTS]
        data = svec_matrix(len(used)) @ used.ravel()
        # The antisymmetric part holds noise alone, and as much of it as the symmetric part.
        noise = float(np.linalg.norm(used - used.T)) / 2
        return NonlinearData(*self.problem.nonlinear_model, None, data, noise)

    @cached_property
    def _has_signal(self) -> Array:
        return has_signal(self.observation)


def fits_other_dimension(matrix: Array, dimension: int) -> bool:
    """Some sizes suit both the disk and the ball. Then V lies nearly in the range of S for one of them."""
    if len(matrix) % 2 or len(matrix) not in BALL_CURRENTS:
        return False

    def outside(tried: int) -> float:
        return float(split_data(matrix[None], np.array([np.linalg.norm(matrix)]), tried)[2][0])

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
