"""The paper's V as a `Problem`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dsygv

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.forward.background import Fields, UnitFields
from eitshape.forward.continuum import continuum_model
from eitshape.forward.elements import BoundaryModel, linear_basis
from eitshape.geometry.domain import UNIT_BODIES
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.alpha import choose_alpha, has_signal, noise_levels
from eitshape.inverse.cayley import cayley
from eitshape.inverse.operators import Operators
from eitshape.inverse.paper import matrix_solver, observe_matrices, split_data
from eitshape.inverse.penalties import LENGTH, Penalty
from eitshape.inverse.sensitivity import svec_matrix
from eitshape.inverse.spaces import Space
from eitshape.limits import BALL_CURRENTS, MAX_MAGNITUDE
from eitshape.shapes.doubts import IMPOSSIBLE, LESS_NOISE, TOO_LARGE, of_coverage
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.problem import Frames, Problem, Series, Unusable
from eitshape.shapes.refinement.data import NONLINEAR_H, NonlinearData
from eitshape.shapes.segmentation import find_objects
from eitshape.shapes.settings import Settings
from eitshape.shapes.solution import Messages, Outcome

NONLINEAR_CURRENTS = 48  # more would only see the mesh's error next to the wall
LOPSIDED = 0.5  # ‖V − Vᵀ‖ / ‖V‖; noise of 35 % gives as much
OUTSIDE = 0.03  # of ‖V‖², outside the range of S; beyond it the other dimension is tried
VISIBLE = 1e-11  # of the largest eigenvalue
BLURRED = 5e-4  # α over the largest eigenvalue
# The eigenvalues of F(1)⁻¹V lie below 1. They pass these only for objects that all but fill the body.
EIGENVALUE_RANGE = -30.0, 0.9
LOW_FREQUENCIES = 8  # currents, whose data hold little noise
NOT_FINITE = (
    "V holds NaN, an empty cell, an infinity or a value beyond any measurement. "
    "Every entry must be a finite number: check the file's format."
)
ONLY_NOISE = "V looks like noise alone, which may hide objects. Check the file, or average more frames."
TOO_SMOOTH = "α is so large that neighbouring objects merge, and deep ones fade. "


class MatrixProblem(Problem):
    def __init__(
        self,
        space: Space,
        m: int,
        penalty: Penalty = "l2",
        length: float = LENGTH,
        fields: Fields | None = None,
    ) -> None:
        """Without `fields`, on the unit disk or ball."""
        self.fields = fields or UnitFields(Medium(UNIT_BODIES[space.mesh.dimension]), m)
        super().__init__(space, self.fields.medium)
        self.currents = m
        self.background = self.fields.transfer
        self.solver = matrix_solver(space, self.fields, penalty, length)
        self.operators = Operators(space, self.fields, self.solver.sensitivity)

    def series(self, data: Array, reference: Array | None) -> "MatrixSeries":
        m = self.currents
        if reference is not None:
            raise InputError("V = F(1) − F(σ) is already a difference; a reference needs a setup")
        if data.ndim not in (2, 3) or data.shape[-2:] != (m, m):
            raise InputError(f"V must be {m} × {m}, or a stack of such frames, not of shape {data.shape}")
        return MatrixSeries(self, data.reshape(-1, m, m) / self.domain.radius)

    @cached_property
    def responses(self) -> Array:
        """(lattice points, data), in the eigenvectors of the solver that stand above rounding."""
        return self.lattice.responses(self.space.cell_means(self.solver.spectral_rows(self.visible)))

    @cached_property
    def visible(self) -> Array:
        return self.solver.eigenvalues > VISIBLE * self.solver.eigenvalues[-1]

    @cached_property
    def nonlinear_model(self) -> tuple[Mesh, BoundaryModel]:
        m = min(self.currents, NONLINEAR_CURRENTS)
        mesh = self.medium.mesh(NONLINEAR_H, NONLINEAR_CURRENTS).mesh
        return mesh, continuum_model(linear_basis(mesh), m, self.medium)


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
        usable = np.einsum("fij,fij->f", matrices, matrices) <= MAX_MAGNITUDE**2
        if not usable.all():
            yield Unusable(np.flatnonzero(~usable), NOT_FINITE)
            matrices = matrices[usable]
        if usable.any():
            frames = MatrixFrames(self.problem, np.flatnonzero(usable), matrices)
            messages.warnings += [doubt for row in range(len(matrices)) for doubt in frames.doubts(row)]
            yield frames


class MatrixFrames(Frames):
    problem: MatrixProblem

    def __init__(
        self, problem: MatrixProblem, places: Array, matrices: Array, measured: "MatrixFrames | None" = None
    ) -> None:
        """`measured` are the frames of V, if `matrices` are their transforms."""
        self.problem = problem
        self.places = places
        norms = np.sqrt(np.einsum("fij,fij->f", matrices, matrices))
        self.observation = observe_matrices(problem.solver, matrices, norms, problem.medium)
        self._matrices: Array = matrices if measured is None else measured._matrices
        self._measured: MatrixFrames = measured or self

    def doubts(self, row: int) -> list[str]:
        reasons = _doubts(self._matrices[row], self.problem)
        if self is self._measured:
            return reasons
        # The transform of a V in other units is no image of anything, so that must be seen in V itself.
        solver, spectrum = self.problem.solver, self._measured.observation.spectrum[[row]]
        peak = solver.expand(solver.duals(spectrum, self._measured._alphas[[row]])).max()
        return reasons + [TOO_LARGE] * bool(peak > IMPOSSIBLE * self.problem.domain.dimension)

    def transformed(self) -> "MatrixFrames":
        return self._transformed

    @cached_property
    def _transformed(self) -> "MatrixFrames":
        if self is not self._measured:
            return self
        return MatrixFrames(self.problem, self.places, cayley(self._matrices, self.problem.background), self)

    def outcome(self, row: int, kappa: Array, alpha: float, settings: Settings, sharp: bool) -> Outcome:
        reasons = self.doubts(row)
        if not self._has_signal[row]:
            return Outcome(reasons=reasons + [ONLY_NOISE] * bool(self._measured.observation.norms[row]))
        evidence = self._transformed._evidence(row)
        found = find_objects(kappa, evidence, settings.sign, sharp=False)
        if self.problem.medium.arc is not None:
            reasons += of_coverage(evidence, self.problem.solver.eigenvalues[self.problem.visible])
        if alpha > BLURRED * self.problem.solver.eigenvalues[-1]:
            advice = LESS_NOISE if settings.alpha == "auto" else "Leave α to the rule 'auto'."
            reasons.append(TOO_SMOOTH + advice)
        return replace(found, reasons=[*reasons, *found.reasons])

    def _evidence(self, row: int) -> Evidence:
        problem, noise = self.problem, self._noise_levels[row]
        eigenvalues = problem.solver.eigenvalues[problem.visible]
        data = self.observation.spectrum[row, problem.visible] / noise
        whitening = np.array(1 / noise)
        return Evidence(problem.lattice, problem.responses, whitening, data, eigenvalues / self._alphas[row])

    @cached_property
    def _alphas(self) -> Array:
        """Those of `auto`, which describe the data whatever α the image has."""
        return choose_alpha("auto", self.observation, None, self.problem.currents)

    @cached_property
    def _noise_levels(self) -> Array:
        return noise_levels(self.observation, self._alphas)

    def given(self, row: int) -> tuple[Array, float]:
        """V as the user gave it, and an estimate of its relative noise δ."""
        norm = self.observation.norms[row]
        noise = self._noise_levels[row] * self.problem.currents / norm if norm else 0.0
        return self._matrices[row] * self.problem.domain.radius, float(noise)

    def nonlinear(self, row: int) -> NonlinearData:
        used = self._matrices[row, :NONLINEAR_CURRENTS, :NONLINEAR_CURRENTS]
        data = svec_matrix(len(used)) @ used.ravel()
        # The antisymmetric part holds noise alone, and as much of it as the symmetric part.
        noise = float(np.linalg.norm(used - used.T)) / 2
        return NonlinearData(*self.problem.nonlinear_model, None, data, noise)

    @cached_property
    def _has_signal(self) -> Array:
        return has_signal(self._measured.observation)


def fits_other_dimension(matrix: Array, dimension: int) -> bool:
    """Some sizes suit both the disk and the ball. Then V lies nearly in the range of S for one of them."""
    if len(matrix) % 2 or len(matrix) not in BALL_CURRENTS:
        return False

    def outside(tried: int) -> float:
        return float(split_data(matrix[None], np.array([np.linalg.norm(matrix)]), tried)[2][0])

    return outside(dimension) > OUTSIDE and 2 * outside(5 - dimension) < outside(dimension)


def _doubts(matrix: Array, problem: MatrixProblem) -> list[str]:
    dimension = problem.domain.dimension
    if problem.medium.is_unit and fits_other_dimension(matrix, dimension):
        body = "ball" if dimension == 2 else "disk"
        return [
            f"V looks like that of the {body}. If it is, give --dimension {5 - dimension}, or use for_{body}."
        ]
    if np.linalg.norm(matrix - matrix.T) <= LOPSIDED * np.linalg.norm(matrix):
        return _impossible(matrix, problem.background)
    return [
        "V is far from symmetric, so it is mostly noise or not the paper's matrix. "
        "Check that its rows and columns have the same order of currents."
    ]


def _impossible(matrix: Array, background: Array) -> list[str]:
    """F(σ) = F(1) − V is positive definite, and bounded."""
    low = slice(LOW_FREQUENCIES)
    values = dsygv((matrix + matrix.T)[low, low] / 2, background[low, low], jobz="N")[0]
    if EIGENVALUE_RANGE[0] < values[0] and values[-1] < EIGENVALUE_RANGE[1]:
        return []
    if np.linalg.norm(matrix - background) < np.linalg.norm(background) / 2:
        return [
            "V is near F(1), so it may be F(σ) itself. Subtract it from F(1), the matrix of the empty body."
        ]
    return ["No objects in this body give so large a V. Check its units: the background must have σ = 1."]
