"""The paper's V: its solver, its images, and the evidence by which objects are found in them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_MAGNITUDE
from eitshape.common.messages import Messages
from eitshape.forward.background import Fields, UnitFields
from eitshape.forward.elements import BoundaryModel
from eitshape.geometry.domain import UNIT_BODIES
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import part_of
from eitshape.inverse.alpha import check_rule_applies, choose_alpha, has_signal, nearest_alphas, noise_levels
from eitshape.inverse.anisotropy import Anisotropy, leaked_shares
from eitshape.inverse.cayley import cayley
from eitshape.inverse.images import Images, images_of
from eitshape.inverse.observation import Observation
from eitshape.inverse.operators import Operators
from eitshape.inverse.paper import ROUNDING, matrix_solver, observe_matrices
from eitshape.inverse.penalties import LENGTH, Penalty
from eitshape.inverse.sensitivity import svec_matrix
from eitshape.inverse.spaces import Space
from eitshape.shapes.doubts import IMPOSSIBLE, LESS_NOISE, TOO_LARGE, of_coverage, of_twins
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.refinement.data import NONLINEAR_H, NonlinearData
from eitshape.shapes.scan import Scan
from eitshape.shapes.segmentation import Search, run_searches
from eitshape.solving.functions import run_function
from eitshape.solving.linear import linear_images
from eitshape.solving.matrix_checks import NOT_FINITE, check_matrices, frobenius_norms
from eitshape.solving.problem import Problem, Series
from eitshape.solving.settings import NOT_COMPLEX, Settings, other_part_changed

NONLINEAR_CURRENTS = 48  # more would only see the mesh's error next to the wall
VISIBLE = 1e-11  # of the largest eigenvalue
BLURRED = 5e-4  # α over the largest eigenvalue
MOST_LEAK = 0.3  # of an image's norm
LEAKS = (
    "With these currents, what the linear model cannot explain shows in the image, and may pass for objects. "
    "Use the method cayley, which takes most of it out."
)
ONLY_NOISE = "V looks like noise alone, which may hide objects. Check the file, or average more frames."
NOT_FITTED = (
    "The rule 'logarithmic' was fitted for the unit disk with the penalty l2, and its α may be far off here. "
    "The rule 'auto' takes α from the data."
)
TOO_SMOOTH = "α is so large that neighbouring objects merge, and deep ones fade. "


class MatrixProblem(Problem):
    def __init__(
        self,
        space: Space,
        m: int,
        penalty: Penalty = "l2",
        length: float = LENGTH,
        fields: "Fields | None" = None,
    ) -> None:
        """Without `fields`, the body is the unit disk or ball."""
        self.fields = fields or UnitFields(Medium(UNIT_BODIES[space.mesh.dimension]), m)
        super().__init__(space, self.fields.medium)
        self.currents = m
        self._has_papers_penalty = penalty == "l2"
        self.solver = matrix_solver(space, self.fields, penalty, length)
        self.operators = Operators(space, self.fields, self.solver.sensitivity)

    def applicable(self, settings: Settings, messages: Messages) -> Settings:
        if settings.difference != "time":
            raise InputError(
                "a difference in frequency is for electrode voltages; for V, subtract the two matrices"
            )
        check_rule_applies(settings.alpha, self.medium.currents_name)
        if settings.alpha == "logarithmic" and not (self.medium.is_unit_disk and self._has_papers_penalty):
            messages.warnings.append(NOT_FITTED)
        return settings

    def series(self, data: Array, reference: Array | None, settings: Settings) -> Series:
        m = self.currents
        if reference is not None:
            raise InputError("V = F(1) − F(σ) is already a difference; a reference needs a setup")
        if data.shape == (1, m * m):  # as `read_frames` gives one V
            data = data.reshape(m, m)
        if data.ndim not in (2, 3) or data.shape[-2:] != (m, m):
            raise InputError(f"V must be {m} × {m}, or a stack of such frames, not of shape {data.shape}")
        if settings.part == "imaginary" and not np.iscomplexobj(data):
            raise InputError(NOT_COMPLEX)
        return Series(data.reshape(-1, m, m))

    def observe(self, series: Series, settings: Settings) -> Iterator["MatrixData"]:
        yield MatrixData(self, series.frames / self.domain.radius, settings)

    @cached_property
    def responses(self) -> Array:
        """(lattice points, data), in the eigenvectors of the solver that stand above rounding."""
        return self.lattice.responses(self.space.cell_means(self.solver.spectral_rows(self.visible)))

    @cached_property
    def scan(self) -> Scan:
        """Makes the scan for faint objects."""
        # It reads the symmetric part of V, whose noise is the same whether or not a user has symmetrised V.
        entries = self.currents * (self.currents + 1) // 2
        return Scan(self.lattice, self.responses, self.solver.to_spectrum(self.visible), entries)

    @cached_property
    def anisotropy(self) -> Anisotropy:
        return Anisotropy(self.fields, self.lattice.points, self.lattice.volume)

    @cached_property
    def visible(self) -> Array:
        return self.solver.eigenvalues > VISIBLE * self.solver.eigenvalues[-1]

    @cached_property
    def nonlinear_model(self) -> tuple[Mesh, BoundaryModel]:
        from eitshape.forward.continuum import linear_model  # the paper's solve needs no scikit-fem

        mesh = replace(self.medium, currents=None).mesh(NONLINEAR_H, NONLINEAR_CURRENTS).mesh
        return mesh, linear_model(mesh, self.fitted_currents, self.medium)

    @property
    def fitted_currents(self) -> int:
        """How many currents `refined` fits. Only the trigonometric ones are in the order of their speed."""
        return min(self.currents, NONLINEAR_CURRENTS) if self.medium.currents is None else self.currents


class MatrixData:
    """A stack of V, in unit coordinates. What the second step needs is worked out when that runs."""

    def __init__(self, problem: MatrixProblem, matrices: Array, settings: Settings) -> None:
        self._problem = problem
        self._part, is_complex = settings.part, np.iscomplexobj(matrices)
        self.notes = [f"V is complex: its {settings.part} part is used."] if is_complex else []
        norms = frobenius_norms(np.abs(matrices) if is_complex else matrices)
        usable = norms <= MAX_MAGNITUDE
        if not usable.all():
            matrices, norms = np.where(usable[:, None, None], matrices, 0), np.where(usable, norms, 0)
        self._whole, whole_norms = matrices, norms
        if is_complex:
            matrices = part_of(matrices, settings.part)
            norms = frobenius_norms(matrices)
        self._matrices = matrices
        self._of_data = observe_matrices(problem.solver, matrices, norms, problem.medium)
        self.observation = self._of_transform if settings.method.images_transform else self._of_data
        self.checks = check_matrices(matrices, norms, problem.fields)
        for row in np.flatnonzero(~usable):
            self.checks[row] = Outcome(reasons=[NOT_FINITE], usable=False)
        if is_complex:
            self._check_other_part(settings, whole_norms)
        if self.observation is not self._of_data:
            self._check_units()

    def solve(self, settings: Settings) -> Images:
        problem, observation = self._problem, self.observation
        if not np.all(observation.has_signal) and self._holds_faint_object.any():
            # Else `auto` would take such a frame for noise, and leave its image blank.
            observation = replace(observation, has_signal=observation.has_signal | self._holds_faint_object)
        alphas = None
        if settings.alpha == "auto" and self._is_anisotropic:
            # The isotropic part of T shows how much of the image is an error of the linear model.
            pilot = replace(self._of_transform, has_signal=observation.has_signal)
            alphas = nearest_alphas(observation, pilot, self._auto_alphas(pilot))
        images = linear_images(observation, settings, problem.currents, alphas)
        if settings.method.function is None:
            return images
        deviations = noise_levels(observation, self._auto_alphas(observation))
        coefficients = np.zeros((len(images), len(problem.space.mass)))
        for row in np.flatnonzero(observation.norms):
            matrix = self._matrices[row] * problem.domain.radius
            noise = float(deviations[row] * problem.currents / observation.norms[row])
            coefficients[row] = run_function(settings, settings.solver, matrix, noise, images.alphas[row])
        return images_of(coefficients, observation, images.alphas)

    def find_objects(self, images: Images, settings: Settings) -> list[Outcome]:
        problem = self._problem
        sampled = np.array(
            [problem.lattice.sample(row) for row in problem.space.cell_means(images.coefficients)]
        )
        responses = sampled @ problem.responses
        too_smooth = images.alphas > BLURRED * problem.solver.eigenvalues[-1] * self._of_data.inner_share
        advice = LESS_NOISE if settings.alpha == "auto" else "Leave α to the rule 'auto'."
        smoothings = np.maximum(images.alphas / self._evidence_alphas, 1)
        if images.sharp or not settings.method.is_blurred_by_alpha:
            smoothings[:] = 1
        has_leaks = self._has_leaks(images, settings)
        reasons = [list(check.reasons) for check in self.checks]
        found: dict[int, Outcome] = {}
        searches: dict[int, Search] = {}
        evidences = list(self._evidence())
        for row, evidence in enumerate(evidences):
            if not self._of_data.norms[row]:
                continue
            if not (self._holds_signal[row] or self._holds_faint_object[row]):
                found[row] = Outcome(reasons=[ONLY_NOISE])
                continue
            if problem.medium.arc is not None or problem.medium.currents is not None:
                eigenvalues = problem.solver.eigenvalues[problem.visible]
                reasons[row] += of_coverage(evidence, eigenvalues, problem.medium.currents is None)
            if self._holds_faint_object[row]:
                spectrum, energy = self._of_data.spectrum[row, problem.visible], self._symmetric_energies[row]
                found[row] = problem.scan.find_object(spectrum, energy, sampled[row], evidence, settings.sign)
                continue
            if too_smooth[row] and settings.method.is_blurred_by_alpha:
                reasons[row].append(TOO_SMOOTH + advice)
            if has_leaks[row]:
                reasons[row].append(LEAKS)
            searches[row] = Search(
                sampled[row], responses[row], evidence, settings.sign, sharp=False, smoothing=smoothings[row]
            )
        rows = list(searches)
        popped = (searches.pop(row) for row in rows)  # so that a finished search frees its candidates
        found.update(zip(rows, run_searches(popped)))
        if problem.medium.currents is not None:
            for row, outcome in found.items():
                reasons[row] += of_twins(outcome, evidences[row])
        return [
            replace(found[row], reasons=[*reasons[row], *found[row].reasons]) if row in found else check
            for row, check in enumerate(self.checks)
        ]

    def nonlinear(self, row: int) -> NonlinearData:
        count = self._problem.fitted_currents
        used = self._matrices[row, :count, :count]
        data = svec_matrix(len(used)) @ used.ravel()
        # The antisymmetric part holds noise alone, and as much of it as the symmetric part.
        noise = float(np.linalg.norm(used - used.T)) / 2
        return NonlinearData(*self._problem.nonlinear_model, None, data, noise)

    @cached_property
    def _holds_signal(self) -> Array:
        """Whether each frame is more than noise, by a test that assumes nothing about its objects."""
        return has_signal(self._of_data)

    @cached_property
    def _holds_faint_object(self) -> Array:
        """Whether the scan detects an object in a frame that fails that test."""
        problem, energies = self._problem, self._symmetric_energies
        is_faint = ~self._holds_signal & (energies > 0)
        if is_faint.any():
            spectra = self._of_data.spectrum[np.ix_(is_faint, problem.visible)]
            is_faint[is_faint] = problem.scan.detects(spectra, energies[is_faint])
        return is_faint

    @cached_property
    def _symmetric_energies(self) -> Array:
        return frobenius_norms(self._matrices + self._matrices.swapaxes(1, 2)) ** 2 / 4

    @cached_property
    def _of_whole_transform(self) -> Observation:
        problem = self._problem
        transforms = part_of(cayley(self._whole, problem.fields.transfer), self._part)
        return observe_matrices(problem.solver, transforms, frobenius_norms(transforms), problem.medium)

    @cached_property
    def _of_transform(self) -> Observation:
        """T, and for currents that are not trigonometric, without its anisotropic part."""
        problem, whole = self._problem, self._of_whole_transform
        return whole if problem.medium.currents is None else problem.anisotropy.removed_from(whole)

    @property
    def _is_anisotropic(self) -> bool:
        """Whether the data that are imaged keep an anisotropic part, which only other currents let in."""
        return self._problem.medium.currents is not None and self.observation is self._of_data

    def _has_leaks(self, images: Images, settings: Settings) -> Array:
        """Tells in which images of V itself the anisotropic part is strong enough to pass for objects."""
        if not (self._is_anisotropic and settings.method.is_blurred_by_alpha):
            return np.zeros(len(images), bool)
        return leaked_shares(self._of_whole_transform, self._of_transform, images.alphas) > MOST_LEAK

    def _evidence(self) -> Iterator[Evidence]:
        """Objects are tested against T, with the α of `auto`, whatever data and α their image had."""
        problem, observation = self._problem, self._of_transform
        eigenvalues = problem.solver.eigenvalues[problem.visible]
        alphas, emphasis = self._evidence_alphas, None
        if problem.medium.currents is not None:
            # Currents that stay near the wall have their largest data from where an outline errs most.
            emphasis = np.sqrt(np.minimum(observation.inner_share * eigenvalues[-1] / eigenvalues, 1))
        for spectrum, alpha, noise in zip(observation.spectrum, alphas, noise_levels(observation, alphas)):
            data = spectrum[problem.visible] / noise
            evidence = Evidence(
                problem.lattice, problem.responses, np.array(1 / noise), data, eigenvalues / alpha
            )
            yield evidence if emphasis is None else replace(evidence, emphasis=emphasis)

    @cached_property
    def _evidence_alphas(self) -> Array:
        return self._auto_alphas(self._of_transform)

    def _auto_alphas(self, observation: Observation) -> Array:
        return choose_alpha("auto", observation, None, self._problem.currents)

    def _check_other_part(self, settings: Settings, whole_norms: Array) -> None:
        problem, others = self._problem, part_of(self._whole, settings.other_part)
        norms = frobenius_norms(others)
        changed = has_signal(observe_matrices(problem.solver, others, norms, problem.medium))
        for row in np.flatnonzero(changed & (norms > ROUNDING * whole_norms)):
            self.checks[row] = Outcome(reasons=[*self.checks[row].reasons, other_part_changed(settings)])

    def _check_units(self) -> None:
        """The transform of a V in other units is no image of anything, so that must be seen in V itself."""
        images = linear_images(self._of_data, Settings(), self._problem.currents)
        peaks = images.coefficients.max(axis=1)
        for row in np.flatnonzero(peaks > IMPOSSIBLE * self._problem.domain.dimension):
            self.checks[row] = Outcome(reasons=[*self.checks[row].reasons, TOO_LARGE])
