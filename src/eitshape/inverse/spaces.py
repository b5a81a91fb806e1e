"""The paper's spaces W_h: discontinuous piecewise polynomials of degree k."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.quadrature import cell_points

DEGREES = (0, 1, 2)
CHUNK = 4096  # cells at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class Space:
    """Coefficients run cell by cell. A cell's basis is orthogonal, with mean square 1, and begins with 1."""

    mesh: Mesh
    degree: int = 0

    def __post_init__(self) -> None:
        if self.degree not in DEGREES:
            raise InputError(f"degree must be 0, 1 or 2, not {self.degree}")

    @cached_property
    def _exponents(self) -> Array:
        powers = product(range(self.degree, -1, -1), repeat=self.mesh.dimension)
        return np.array(sorted((item for item in powers if sum(item) <= self.degree), key=sum))

    @property
    def per_cell(self) -> int:
        return len(self._exponents)

    @property
    def mass(self) -> Array:
        """The diagonal of the mass matrix, which has no other entries."""
        return np.repeat(self.mesh.volumes, self.per_cell)

    def cell_means(self, coefficients: Array) -> Array:
        return coefficients[..., :: self.per_cell]

    def from_cell_values(self, values: Array) -> Array:
        coefficients = np.zeros((*values.shape[:-1], values.shape[-1] * self.per_cell))
        coefficients[..., :: self.per_cell] = values
        return coefficients

    def basis(self, cells: Array, points: Array) -> Array:
        """Values (cells, points, functions) at points (cells, points, d)."""
        if self.degree == 0:
            return np.ones((*points.shape[:-1], 1))
        return self._monomials(cells, points, self._exponents) @ self._orthogonaliser[cells]

    def basis_gradients(self, cells: Array, points: Array) -> Array:
        """Like `basis`, with the direction as a last axis."""
        lowered = [np.maximum(self._exponents - step, 0) for step in np.eye(self.mesh.dimension, dtype=int)]
        local = (
            np.stack([self._monomials(cells, points, powers) for powers in lowered], axis=-1)
            * self._exponents
        )
        gradients = local @ self.mesh.barycentric_gradients(cells)[:, None, 1:]
        return self._orthogonaliser[cells, None].swapaxes(2, 3) @ gradients

    def values(self, coefficients: Array, cells: Array, points: Array) -> Array:
        """(…, points) for coefficients (…, unknowns), and a cell for each point."""
        by_cell = coefficients.reshape(*coefficients.shape[:-1], -1, self.per_cell)
        return (by_cell[..., cells, :] * self.basis(cells, points[:, None])[:, 0]).sum(axis=-1)

    def distance(self, coefficients: Array, function: Callable[[Array], Array], count: int = 5) -> float:
        """The L² distance from a function of points, by a Gauss rule with countᵈ points a cell."""
        by_cell, total = coefficients.reshape(-1, self.per_cell, 1), 0.0
        for cells in np.array_split(np.arange(len(by_cell)), 1 + len(by_cell) // CHUNK):
            points, weights = cell_points(self.mesh, cells, count)
            values = (self.basis(cells, points) @ by_cell[cells])[..., 0]
            total += np.sum(weights * (values - function(points)) ** 2)
        return float(np.sqrt(total))

    def _monomials(self, cells: Array, points: Array, exponents: Array) -> Array:
        # Barycentric coordinates turn with the cell, so turned sectors get turned bases.
        local = self.mesh.barycentric(cells, points)[..., None, 1:] - 1 / (self.mesh.dimension + 1)
        powers = np.concatenate([np.ones_like(local), local, local * local], axis=-2)
        return reduce(np.multiply, (powers[..., own, axis] for axis, own in enumerate(exponents.T)))

    @cached_property
    def _orthogonaliser(self) -> Array:
        cells = np.arange(len(self.mesh.cells))
        points, weights = cell_points(self.mesh, cells, self.degree + 3)
        values = self._monomials(cells, points, self._exponents)
        gram = values.swapaxes(1, 2) @ (values * (weights / weights.sum(axis=1, keepdims=True))[..., None])
        return np.linalg.inv(np.linalg.cholesky(gram)).swapaxes(1, 2)
