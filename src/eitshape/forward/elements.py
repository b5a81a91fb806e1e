"""Lagrange finite elements for ∇·(σ∇u) = 0 with given boundary currents."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.quadrature import gauss

if TYPE_CHECKING:
    import skfem


def quadrature_points(basis: "skfem.AbstractBasis") -> Array:
    """(cells or facets, points, d)"""
    return np.moveaxis(np.asarray(basis.global_coordinates()), 0, -1)


def sampling_matrix(basis: "skfem.AbstractBasis", samples: Array) -> Sparse:
    """The matrix from coefficients to samples, given as (local function, cell, …) for each local function."""
    samples = samples.reshape(*basis.element_dofs.shape, -1)
    rows = np.broadcast_to(np.arange(samples[0].size).reshape(samples[0].shape), samples.shape)
    columns = np.broadcast_to(basis.element_dofs[..., None], samples.shape)
    shape = (samples[0].size, basis.N)
    return scipy.sparse.csr_array((samples.ravel(), (rows.ravel(), columns.ravel())), shape=shape)


def wall_samples(basis: "skfem.CellBasis", order: int) -> tuple[Sparse, Array, Array]:
    """The trace operator at Gauss points of the wall, those points, and their weights.

    It works along the edges alone: scikit-fem inverts each cell's map for this, which fails on tiny cells.
    """
    edges = basis.mesh.boundary_facets()
    dofs, (t, weights) = basis.mesh.facets[:, edges], gauss(max(2, order // 2 + 1))
    values, slopes = np.array([1 - t, t]), np.outer([-1, 1], np.ones(len(t)))
    if basis.facet_dofs.size:
        dofs = np.vstack([dofs, basis.facet_dofs[:, edges]])
        values = np.array([(1 - t) * (1 - 2 * t), t * (2 * t - 1), 4 * t * (1 - t)])
        slopes = np.array([4 * t - 3, 4 * t - 1, 4 - 8 * t])
    nodes = basis.doflocs.T[dofs.T]
    rows, columns, entries = np.broadcast_arrays(
        np.arange(len(edges) * len(t)).reshape(-1, len(t), 1), dofs.T[:, None], values.T
    )
    trace = scipy.sparse.csr_array(
        (entries.ravel(), (rows.ravel(), columns.ravel())), (len(edges) * len(t), basis.N)
    )
    return trace, values.T @ nodes, weights * np.linalg.norm(slopes.T @ nodes, axis=2)


def grounding(size: int) -> Sparse:
    """A penalty on one node, which removes the constant from a pure Neumann problem.

    The currents sum to zero, so it changes nothing else.
    """
    return scipy.sparse.csr_array(([1.0], ([0], [0])), shape=(size, size))


def factorise(matrix: Sparse, ordering: str = "MMD_AT_PLUS_A") -> Sparse:
    """A sparse factorisation of a symmetric matrix whose real part is positive definite."""
    options = {"SymmetricMode": True}
    return scipy.sparse.linalg.splu(
        scipy.sparse.csc_array(matrix), permc_spec=ordering, diag_pivot_thresh=0, options=options
    )


@dataclass(frozen=True, eq=False)
class BoundaryModel:
    """The system (K(σ) + boundary) u = loads, with the stiffness matrix K and a column for each current.

    The transfer matrix loadsᵀu is the paper's F(σ).
    """

    gradient: Sparse  # from coefficients to √weight · ∇u at the quadrature points, cell by cell
    cell_count: int
    boundary: Sparse
    loads: Array

    @classmethod
    def on(cls, basis: "skfem.CellBasis", boundary: Sparse, loads: Array) -> "BoundaryModel":
        gradients = np.array([np.moveaxis(function[0].grad, 0, -1) for function in basis.basis])
        gradient = sampling_matrix(basis, gradients * np.sqrt(basis.dx)[..., None])
        gradient.resize((gradient.shape[0], len(loads)))
        return cls(gradient, basis.nelems, boundary, loads)

    def over(self, background: Array) -> "BoundaryModel":
        """With conductivities relative to this one, given by cell or by quadrature point."""
        roots = np.repeat(np.sqrt(background), self.gradient.shape[0] // background.size)
        return replace(self, gradient=scipy.sparse.csr_array(scipy.sparse.diags_array(roots) @ self.gradient))

    @cached_property
    def _divergence(self) -> Sparse:
        return self.gradient.T.tocsr()

    def stiffness(self, conductivity: Array | float = 1.0) -> Sparse:
        """K(σ), for σ as one number, by cell or by quadrature point."""
        values = np.ravel(conductivity)
        weights = np.repeat(values, self.gradient.shape[0] // len(values))
        return self._divergence @ (scipy.sparse.diags_array(weights) @ self.gradient)

    def fields(self, conductivity: Array | float = 1.0) -> Array:
        """One factorisation serves all currents."""
        matrix = self.stiffness(conductivity) + self.boundary
        return np.ascontiguousarray(factorise(matrix).solve(self.loads.astype(matrix.dtype, copy=False)))

    def transfer(self, fields: Array) -> Array:
        return self.loads.T @ fields

    def cell_gradients(self, fields: Array) -> Array:
        """g of shape (cells, samples, currents), such that gᵀg = ∫ ∇uᵢ·∇uⱼ over each cell."""
        return (self.gradient @ fields).reshape(self.cell_count, -1, fields.shape[1])
