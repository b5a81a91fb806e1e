"""The estimate's three errors where there is no mesh-free solution: in any medium, for any method
and penalty, and in any norm. The background's fields are the same on every mesh, as the estimate takes them
to be exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from eitshape.api.reconstructor import Reconstructor
from eitshape.api.result import Result
from eitshape.common.arrays import Array
from eitshape.common.own import number_from
from eitshape.forward.background import Fields, fields_in
from eitshape.geometry.medium import Medium
from eitshape.geometry.meshing import mesh_of
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.quadrature import cell_points
from eitshape.geometry.raster import locate
from eitshape.inverse.paper import reduction_in
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.currents import with_currents
from eitshape.shapes.scores import Truth
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.orders import NOISE, Case, study_rows
from eitshape_workflow.estimates.sizes import FEW_CURRENTS, MANY_CURRENTS, WORKING_H, reference_size
from eitshape_workflow.estimates.targets import smoothness_of

RESOLVED = 1e-10  # of λ₁; the span of smaller eigenvalues is lost in the error of the fields


@dataclass(frozen=True, eq=False)
class NumericalTarget:
    """An error is an array with the relative L² error first, and then each of the user's norms."""

    phantom: Phantom  # in unit coordinates
    medium: Medium
    case: Case
    currents: Any = None  # as `with_currents` takes them

    def table(self, lists: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
        """With the column `reference`, which says what each error is measured against."""
        return pd.concat(self._studies(lists), ignore_index=True)

    def _studies(self, lists: Mapping[str, Sequence[Any]]) -> Iterator[pd.DataFrame]:
        dimension = self.medium.domain.dimension
        if sizes := sorted(lists.get("h", ()), reverse=True):
            for degree in lists["degree"]:
                errors, spacings = self._mesh_errors(sizes, degree)
                rows = self._rows("h", sizes, spacings, errors, degree + 1)
                yield rows.assign(
                    degree=degree,
                    m=FEW_CURRENTS[dimension],
                    reference=f"h = {reference_size(self.medium.domain, sizes[-1]):.3g}",
                )
        truth = Truth(self.phantom, Space(mesh_of(self.medium.domain, WORKING_H[dimension])))
        projected = cache(partial(self._projected, truth))
        reference = f"h = {WORKING_H[dimension]}, eigenvalues above {RESOLVED:g} of the largest"
        if counts := sorted(lists.get("m", ())):
            errors = np.array([self._error_of_exact_data(truth, *projected(m)) for m in counts])
            expected = smoothness_of(self.phantom) / (dimension - 1)
            yield self._rows("m", counts, 1 / np.array(counts), errors, expected).assign(
                m=counts, reference=reference
            )
        if noises := sorted(lists.get("noise", ()), reverse=True):
            m = MANY_CURRENTS[dimension]
            errors = self._noise_errors(truth.space, *projected(m), noises)
            yield self._rows("noise", noises, np.array(noises), errors, 0.5).assign(m=m, reference=reference)

    def _rows(
        self, varied: str, values: Sequence[float], steps: Array, errors: Array, usual: float
    ) -> pd.DataFrame:
        expected = self.case.expected.get(varied, usual)
        table, *others = (study_rows(varied, values, steps, column, expected) for column in errors.T)
        for name, rows in zip(self.case.norms, others):
            table[[name, f"{name}_order", f"{name}_verdict"]] = rows[["error", "fitted_order", "verdict"]]
        return table

    def _errors(self, values: Array, true_values: Array, points: Array, weights: Array) -> Array:
        """From the values at the points of a quadrature, which stand for cells to a user's norm."""
        offered = {"kappa": values, "truth": true_values, "centers": points, "volumes": weights}
        offered |= {"values": values, "true_values": true_values, "points": points, "weights": weights}
        relative = np.sqrt(weights @ (values - true_values) ** 2 / (weights @ true_values**2))
        return np.array([relative, *(number_from(norm, offered) for norm in self.case.norms.values())])

    def _fields(self, m: int) -> Fields:
        return fields_in(with_currents(self.medium, self.currents, m), m)

    def _solver(self, space: Space, m: int) -> Reconstructor:
        return Reconstructor(MatrixProblem(space, m, self.case.penalty, fields=self._fields(m)))

    def _solve(self, solver: Reconstructor, data: Any, alpha: Any, noise: float) -> Result:
        return solver.reconstruct(data, alpha=alpha, noise=noise, method=self.case.method, objects=False)

    def _mesh_errors(self, sizes: Sequence[float], degree: int) -> tuple[Array, Array]:
        """Against the solution on a finer mesh, with one α throughout; and each mesh's mean cell size."""
        m = FEW_CURRENTS[self.medium.domain.dimension]
        finest = reference_size(self.medium.domain, sizes[-1])
        *spaces, fine = (Space(mesh_of(self.medium.domain, h), degree) for h in (*sizes, finest))
        solver = self._solver(fine, m)
        data = _linear_data(solver.problem, Truth(self.phantom, fine).projection[0])
        [alpha] = solver.reconstruct(self.case.draws(data, NOISE)[0], alpha=self.case.rule, noise=NOISE).alpha
        [exact] = self._solve(solver, data, alpha, NOISE).images.coefficients
        errors = []
        for space in spaces:
            [found] = self._solve(self._solver(space, m), data, alpha, NOISE).images.coefficients
            cells = np.arange(len(space.mesh.cells))
            places, weights = cell_points(space.mesh, cells, degree + 3)
            points = places.reshape(-1, space.mesh.dimension)
            values = space.values(found, cells.repeat(weights.shape[1]), points)
            true_values = fine.values(exact, locate(fine.mesh, points)[0], points)
            errors.append(self._errors(values, true_values, points, weights.ravel()))
        spacings = [space.mesh.volumes.mean() ** (1 / space.mesh.dimension) for space in spaces]
        return np.array(errors), np.array(spacings)

    @property
    def _is_papers_method(self) -> bool:
        """Whether it is the direct solve with the L² penalty. For V, `one_step` is that solve too."""
        return self.case.method in ("direct", "one_step") and self.case.penalty == "l2"

    def _projected(self, truth: Truth, m: int) -> tuple[Array, Array]:
        """Πκ by the truncated singular value decomposition, and V = S(κ)."""
        problem = MatrixProblem(truth.space, m, fields=self._fields(m))
        solver, kappa = problem.solver, truth.projection[0]
        spectrum = solver.spectrum(solver.predict(kappa[None]))[0]
        seen = solver.eigenvalues > RESOLVED * solver.eigenvalues[-1]
        duals = spectrum[seen] / solver.eigenvalues[seen] @ solver.to_spectrum(seen)
        return solver.expand(duals[None])[0], _linear_data(problem, kappa)

    def _error_of_exact_data(self, truth: Truth, projection: Array, data: Array) -> Array:
        """Against κ. Πκ is the limit of the paper's method; any other is run with a vanishing α and δ."""
        if not self._is_papers_method:
            [projection] = self._solve(
                self._solver(truth.space, len(data)), data, RESOLVED, RESOLVED**0.5
            ).kappa
        cells, points, weights, true_values = truth.quadrature
        return self._errors(projection[cells], true_values, points, weights)

    def _noise_errors(self, space: Space, projection: Array, data: Array, noises: Sequence[float]) -> Array:
        solver, mesh, errors = self._solver(space, len(data)), space.mesh, []
        for noise in noises:
            images = self._solve(solver, self.case.draws(data, noise), self.case.rule, noise).kappa
            errors.append([self._errors(image, projection, mesh.centroids, mesh.volumes) for image in images])
        return np.mean(errors, axis=1)


def _linear_data(problem: Any, coefficients: Array) -> Array:
    m, reduced = problem.currents, problem.solver.predict(coefficients[None])[0]
    return problem.domain.radius * (reduction_in(problem.medium, m).T @ reduced).reshape(m, m)
