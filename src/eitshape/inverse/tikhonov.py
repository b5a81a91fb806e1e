"""Tikhonov regularisation in general form: μ = argmin ‖CAμ − d‖² + α μᵀPμ.

A is the sensitivity, C a weighting of the data d, and P the penalty. The solver works in the dual form,
(AᵀA + αP)⁻¹Aᵀ = P⁻¹Aᵀ(AP⁻¹Aᵀ + αI)⁻¹, so one small eigendecomposition serves every α and frame.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.elements import factorise
from eitshape.inverse.sensitivity import Sensitivity

SOLVE_CHUNK = 32  # right-hand sides at a time


@dataclass(frozen=True, eq=False)
class Tikhonov:
    """Data are rows. Their `spectrum` is their coordinates in the eigenvectors of CAP⁻¹AᵀCᵀ."""

    sensitivity: Sensitivity
    penalty: Sparse
    representers: Sensitivity  # AP⁻¹
    gram: Array  # AP⁻¹Aᵀ
    weighting: Array | None = None

    @classmethod
    def of(cls, sensitivity: Sensitivity, penalty: Sparse) -> "Tikhonov":
        representers = times_inverse(sensitivity, penalty)
        shared = sensitivity if representers.turns is not None else Sensitivity(sensitivity.dense())
        return cls(sensitivity, penalty, representers, representers.times_transpose(shared))

    def weighted(self, weighting: Array | None) -> "Tikhonov":
        return replace(self, weighting=weighting)

    def scaled(self, factor: float) -> "Tikhonov":
        """With C times a factor, which needs no new decomposition."""
        assert self.weighting is not None
        values, vectors, projection = self._decomposition
        solver = self.weighted(factor * self.weighting)
        vars(solver)["_decomposition"] = factor**2 * values, vectors, factor * projection
        return solver

    @cached_property
    def _decomposition(self) -> tuple[Array, Array, Array]:
        weighting = self.weighting
        gram = self.gram if weighting is None else weighting @ self.gram @ weighting.T
        # Not SciPy's: it has a second pool of BLAS threads, which would fight NumPy's for the cores.
        values, vectors = np.linalg.eigh(gram)
        return np.maximum(values, 0), vectors, vectors.T if weighting is None else vectors.T @ weighting

    @property
    def eigenvalues(self) -> Array:
        """In rising order."""
        return self._decomposition[0]

    def spectrum(self, data: Array) -> Array:
        return data @ self._decomposition[1]

    def duals(self, spectrum: Array, alpha: Array) -> Array:
        """The y of the solution μ = P⁻¹Aᵀy, for each row of `spectrum` and entry of `alpha`."""
        return spectrum / (self.eigenvalues + alpha[:, None]) @ self._decomposition[2]

    def expand(self, duals: Array) -> Array:
        """μ = P⁻¹Aᵀy"""
        return self.representers.adjoint(duals)

    def to_spectrum(self, chosen: Array) -> Array:
        """The matrix from Aμ to the chosen coordinates of the spectrum of CAμ."""
        return self._decomposition[2][chosen]

    def spectral_rows(self, chosen: Array) -> Array:
        """The rows of CA in the chosen eigenvectors."""
        return self.sensitivity.adjoint(self.to_spectrum(chosen))

    def back_project(self, data: Array) -> Array:
        """P⁻¹AᵀCᵀd"""
        return self.representers.adjoint(data if self.weighting is None else data @ self.weighting)

    def predict(self, coefficients: Array) -> Array:
        """CAμ"""
        data = self.sensitivity.apply(coefficients)
        return data if self.weighting is None else data @ self.weighting.T


def times_inverse(sensitivity: Sensitivity, penalty: Sparse) -> Sensitivity:
    """AP⁻¹. A diagonal penalty that turns with the sectors keeps their saving.

    A penalty that is no sparse matrix brings its own `solve`.
    """
    if scipy.sparse.issparse(penalty):
        diagonal = penalty.diagonal().reshape(sensitivity.sectors, -1)
        if penalty.nnz == diagonal.size and np.allclose(diagonal, diagonal[0], rtol=1e-9, atol=0):
            return replace(sensitivity, block=sensitivity.block / diagonal[0])
    factor, rows = factorise(penalty) if scipy.sparse.issparse(penalty) else penalty, sensitivity.dense()
    solved = np.empty(rows.shape)
    for start in range(0, len(rows), SOLVE_CHUNK):
        solved[start : start + SOLVE_CHUNK] = factor.solve(rows[start : start + SOLVE_CHUNK].T).T
    return Sensitivity(solved)
