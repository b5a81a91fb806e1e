"""The three errors of the paper's estimate where there is no mesh-free solution: in any medium, and under any
rule and penalty. The background's fields are the same on every mesh, as the estimate takes them to be exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from eitshape.arrays import Array
from eitshape.forward.background import fields_in
from eitshape.forward.noise import add_noise
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.raster import locate
from eitshape.inverse.alpha import Rule
from eitshape.inverse.paper import mesh_of, reduction_in
from eitshape.inverse.penalties import Penalty
from eitshape.inverse.spaces import Space
from eitshape.reconstructor import Reconstructor
from eitshape.shapes.scores import Truth
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.orders import FEW_CURRENTS, MANY_CURRENTS, NOISE, SEEDS, study_rows
from eitshape_workflow.estimates.targets import smoothness_of

FINER = 3  # the finest mesh of a study over the one that it is measured against
WORKING_H = {2: 0.02, 3: 0.1}  # while m or the noise varies
RESOLVED = 1e-10  # of λ₁; the span of smaller eigenvalues is lost in the error of the fields


@dataclass(frozen=True, eq=False)
class NumericalTarget:
    phantom: Phantom  # in unit coordinates
    medium: Medium
    rule: Rule
    penalty: Penalty

    def table(self, lists: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
        """With the column `reference`, which says what each error is measured against."""
        return pd.concat(self._studies(lists), ignore_index=True)

    def _studies(self, lists: Mapping[str, Sequence[Any]]) -> Iterator[pd.DataFrame]:
        dimension = self.medium.domain.dimension
        if sizes := sorted(lists.get("h", ()), reverse=True):
            for degree in lists["degree"]:
                errors, spacings = self._mesh_errors(sizes, degree)
                rows = study_rows("h", sizes, spacings, errors, degree + 1)
                yield rows.assign(
                    degree=degree, m=FEW_CURRENTS[dimension], reference=f"h = {sizes[-1] / FINER:.3g}"
                )
        truth = Truth(self.phantom, Space(mesh_of(self.medium.domain, WORKING_H[dimension])))
        projected = cache(partial(self._projected, truth))
        reference = f"h = {WORKING_H[dimension]}, eigenvalues above {RESOLVED:g} of the largest"
        if counts := sorted(lists.get("m", ())):
            errors = truth.l2_error(np.array([projected(m)[0] for m in counts]))
            expected = smoothness_of(self.phantom) / (dimension - 1)
            yield study_rows("m", counts, 1 / np.array(counts), errors, expected).assign(
                m=counts, reference=reference
            )
        if noises := sorted(lists.get("noise", ()), reverse=True):
            m = MANY_CURRENTS[dimension]
            errors = self._noise_errors(truth.space, *projected(m), noises)
            yield study_rows("noise", noises, np.array(noises), errors, 0.5).assign(m=m, reference=reference)

    def _mesh_errors(self, sizes: Sequence[float], degree: int) -> tuple[Array, Array]:
        """Relative to κ_r on a finer mesh, with one α throughout; and the mean size of each mesh's cells."""
        m = FEW_CURRENTS[self.medium.domain.dimension]
        fields = fields_in(self.medium, m)
        spaces = [Space(mesh_of(self.medium.domain, h), degree) for h in (*sizes, sizes[-1] / FINER)]
        *coarse, fine = (MatrixProblem(space, m, self.penalty, fields=fields) for space in spaces)
        data = _linear_data(fine, Truth(self.phantom, fine.space).projection[0])
        [alpha] = (
            Reconstructor(fine).reconstruct(add_noise(data, NOISE, 0), alpha=self.rule, noise=NOISE).alpha
        )

        def solved(problem: MatrixProblem) -> Array:
            return Reconstructor(problem).reconstruct(data, alpha=alpha).images.coefficients[0]

        exact = solved(fine)

        def at(points: Array) -> Array:
            flat = points.reshape(-1, points.shape[-1])
            return fine.space.values(exact, locate(fine.space.mesh, flat)[0], flat).reshape(points.shape[:-1])

        errors = np.array([problem.space.distance(solved(problem), at, degree + 3) for problem in coarse])
        spacings = [space.mesh.volumes.mean() ** (1 / space.mesh.dimension) for space in spaces[:-1]]
        return errors / np.sqrt(exact**2 @ fine.space.mass), np.array(spacings)

    def _projected(self, truth: Truth, m: int) -> tuple[Array, Array]:
        """Πκ by the truncated singular value decomposition, and V = S(κ)."""
        problem = MatrixProblem(truth.space, m, fields=fields_in(self.medium, m))
        solver, kappa = problem.solver, truth.projection[0]
        spectrum = solver.spectrum(solver.predict(kappa[None]))[0]
        seen = solver.eigenvalues > RESOLVED * solver.eigenvalues[-1]
        duals = spectrum[seen] / solver.eigenvalues[seen] @ solver.to_spectrum(seen)
        return solver.expand(duals[None])[0], _linear_data(problem, kappa)

    def _noise_errors(self, space: Space, projection: Array, data: Array, noises: Sequence[float]) -> Array:
        solver = Reconstructor(
            MatrixProblem(space, len(data), self.penalty, fields=fields_in(self.medium, len(data)))
        )
        errors = []
        for noise in noises:
            frames = [add_noise(data, noise, seed) for seed in range(SEEDS)]
            images = solver.reconstruct(frames, alpha=self.rule, noise=noise).kappa
            errors.append(np.sqrt((images - projection) ** 2 @ space.mass).mean())
        return np.array(errors) / np.sqrt(projection**2 @ space.mass)


def _linear_data(problem: MatrixProblem, coefficients: Array) -> Array:
    m, reduced = problem.currents, problem.solver.predict(coefficients[None])[0]
    return problem.domain.radius * (reduction_in(problem.medium, m).T @ reduced).reshape(m, m)
