"""The sensitivity matrix A, the Jacobian of −F at the background: S(κ)ᵢⱼ = ∫ κ ∇uᵢ·∇uⱼ.

It has a row for each independent datum, and a column for each basis function of κ.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.background import Fields
from eitshape.geometry.quadrature import cell_points
from eitshape.inverse.spaces import Space

CHUNK_ENTRIES = 2**18  # numbers in a work array, so that it stays in the processor's cache
FRAMES_AT_ONCE = 32  # in one Fourier product, to bound its work array
MOST_GAUSS_POINTS = 3  # along a side of the cells of a user's mesh, if some are wider than a wave
SMOOTH_ON_A_CELL = 0.3  # the phase of the fastest current across a cell, up to which one Gauss point will do


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """A = [R₀B, R₁B, …] for a mesh with a cyclic symmetry: B is the block of the first sector.

    `turns` stacks the transposed rotations Rₖᵀ, and is None where B is all of A. Vectors are rows.
    The rows of B may be in another order than those of A, which the turns then restore.
    """

    block: Array
    turns: Sparse | None = None

    @property
    def sectors(self) -> int:
        return 1 if self.turns is None else self.turns.shape[0] // len(self.block)

    @cached_property
    def _unturn(self) -> Sparse:
        return scipy.sparse.csr_array(self.turns).T.tocsr()

    def apply(self, coefficients: Array) -> Array:
        parts = (coefficients.reshape(-1, self.block.shape[1]) @ self.block.T).reshape(len(coefficients), -1)
        return parts if self.turns is None else (self._unturn @ parts.T).T

    def adjoint(self, data: Array) -> Array:
        turned = data if self.turns is None else (self.turns @ data.T).T
        return self._times_block(turned.reshape(len(data), self.sectors, -1)).reshape(len(data), -1)

    def _times_block(self, turned: Array) -> Array:
        """Multiplies data (frames, sectors, rows) by B."""
        return turned.reshape(-1, len(self.block)) @ self.block

    def times_transpose(self, other: "Sensitivity") -> Array:
        """ABᵀ for a B with the same turns."""
        product = self.block @ other.block.T
        if self.turns is None:
            return product
        size = len(product)
        turns = (self.turns[start : start + size].T for start in range(0, self.turns.shape[0], size))
        return sum((turn @ (turn @ product).T for turn in turns), start=np.zeros_like(product)).T

    def dense(self) -> Array:
        return self.block if self.turns is None else self.adjoint(np.eye(len(self.block)))


@dataclass(frozen=True, eq=False)
class HarmonicSensitivity(Sensitivity):
    """A sensitivity on the disk, whose `adjoint` takes a discrete Fourier transform over the sectors.

    Across the sectors, a rotated datum of angular frequency l is a sinusoid. So its row of B is multiplied
    by two Fourier coefficients, and not by a value for each sector.
    """

    # The l of each row of B, aliased into 0 … sectors / 2. The rows must be sorted by it.
    folded_frequencies: Array = field(kw_only=True)

    def _times_block(self, turned: Array) -> Array:
        _, waves = _fourier_basis(self.sectors)
        products = np.empty((len(turned), self.sectors, self.block.shape[1]), turned.dtype)
        for first in range(0, len(turned), FRAMES_AT_ONCE):
            frames = slice(first, first + FRAMES_AT_ONCE)
            np.matmul(waves.T, self._amplitudes_times_block(waves @ turned[frames]), out=products[frames])
        return products

    def _amplitudes_times_block(self, amplitudes: Array) -> Array:
        """Multiplies amplitudes (frames, waves, rows) by B, each wave by the rows of its frequency alone."""
        frequencies, _ = _fourier_basis(self.sectors)
        columns = self.block.shape[1]
        products = np.empty((len(frequencies), len(amplitudes), columns), amplitudes.dtype)
        for frequency in range(frequencies[-1] + 1):
            own_waves = slice(*frequencies.searchsorted([frequency, frequency + 1]))
            rows = slice(*self.folded_frequencies.searchsorted([frequency, frequency + 1]))
            out = products[own_waves].reshape(-1, columns)
            factors = amplitudes[:, own_waves, rows].swapaxes(0, 1).reshape(len(out), -1)
            np.matmul(factors, self.block[rows], out=out)
        return products.swapaxes(0, 1)


@cache
def _fourier_basis(count: int) -> tuple[Array, Array]:
    """Returns the rising frequencies and orthonormal rows of the real Fourier basis on `count` points."""
    numbers = np.arange(count)
    frequencies, is_sine = (numbers + 1) // 2, (numbers % 2 == 0) & (numbers > 0)
    angles = 2 * np.pi / count * np.outer(frequencies, numbers)
    waves = np.where(is_sine[:, None], np.sin(angles), np.cos(angles))
    return frequencies, waves / np.linalg.norm(waves, axis=1, keepdims=True)


def svec_matrix(count: int) -> Sparse:
    """The matrix of svec: from a flattened square matrix to orthonormal coordinates of its symmetric part."""
    i, j = np.triu_indices(count)
    values = np.tile(np.where(i == j, 0.5, np.sqrt(0.5)), 2)
    places = (np.tile(np.arange(len(i)), 2), np.append(i * count + j, j * count + i))
    return scipy.sparse.csr_array((values, places), shape=(len(i), count**2))


def field_sensitivity(gradients: Array) -> Array:
    """A in svec coordinates, from the g of `BoundaryModel.cell_gradients`."""
    by_current = np.ascontiguousarray(gradients.transpose(2, 1, 0))
    count = len(by_current)
    rows = np.empty((count * (count + 1) // 2, len(gradients)), gradients.dtype)
    start = 0
    for i in range(count):
        np.einsum(
            "sc,jsc->jc", np.sqrt(2) * by_current[i], by_current[i:], out=rows[start : start + count - i]
        )
        rows[start] /= np.sqrt(2)
        start += count - i
    return rows


def quadrature_sensitivity(space: Space, fields: Fields) -> Sensitivity:
    """A in svec coordinates for any fields, with S(κ)ᵢⱼ = ∫ κ σ₀ ∇uᵢ·∇uⱼ by a Gauss rule on each cell."""
    mesh, m = space.mesh, fields.m
    wavenumber = np.pi * fields.medium.bandwidth(m) / fields.medium.length
    phase = wavenumber * np.sqrt(mesh.volumes.max() if mesh.is_irregular else mesh.volumes.mean())
    is_smooth = fields.medium.currents is None and phase <= SMOOTH_ON_A_CELL
    count = 1 if is_smooth else 2
    if mesh.is_irregular and phase > 1:
        count = MOST_GAUSS_POINTS
    count += space.degree
    i, j = np.triu_indices(m)
    columns = np.empty((len(mesh.cells), space.per_cell, len(i)))
    everywhere, all_weights = cell_points(mesh, np.arange(len(mesh.cells)), count)
    all_weights *= fields.medium.conductivity(everywhere)
    all_gradients = fields.gradients(everywhere.reshape(-1, 2)).reshape(len(mesh.cells), -1, m)
    for cells in np.array_split(np.arange(len(mesh.cells)), 1 + len(mesh.cells) * m * m // CHUNK_ENTRIES):
        gradients = all_gradients[cells]
        for index, function in enumerate(np.moveaxis(space.basis(cells, everywhere[cells]), 2, 0)):
            weights = (all_weights[cells] * function).repeat(2, axis=1)
            products = (gradients * weights[..., None]).swapaxes(1, 2) @ gradients
            columns[cells, index] = products.reshape(len(cells), -1).take(i * m + j, axis=1)
    columns *= np.where(i == j, 1, np.sqrt(2))
    return Sensitivity(columns.reshape(-1, len(i)).T)
