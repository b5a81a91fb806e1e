"""A sharper image than the linear one, under total variation plus an L¹ term, by lagged diffusivity.

Each step is a Tikhonov solve whose penalty is weighted by the last image. κ lives on a coarse lattice, where
that penalty is a banded matrix. Its strength maximises the marginal likelihood, as the noise is known.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.spatial import KDTree

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.alpha import GRID
from eitshape.inverse.penalties import taper
from eitshape.shapes.lattice import Lattice
from eitshape_lab.gaussian import solve_banded_lower

POINTS = {2: 875, 3: 2500}  # of the lattice; their spacing is below what electrodes resolve
BASIS_WIDTH = 2 / 3  # of the spacing: the deviation of each point's Gaussian
DEPTH_WEIGHTING = 0.3  # the power of the sensitivity in the penalty; else objects move to where it is high
STEPS = 3
START_POWER = 2  # of the linear image; it narrows the blur, which saves two steps
SMOOTHING = 0.012  # of the peak; |t| is taken as √(t² + this²)
# The weight of the L¹ term, where the scale of κ is known, and where not. It keeps a gap between neighbours
# open, which total variation alone would fill to shorten their edges.
SPARSITY = {True: 10.0, False: 0.1}
UNSEEN = 0.02  # times α, for an eigenvalue
CAUTION = 1.75  # times the likeliest α, since each step fits a prior to the same data


@dataclass(frozen=True, eq=False)
class TotalVariation:
    lattice: Lattice
    basis: Sparse  # (cells, points), a partition of unity
    edges: Array  # (2, edges): the points at either end, along the axes

    @classmethod
    def over(cls, mesh: Mesh, domain: Domain) -> "TotalVariation":
        lattice = Lattice.over(mesh, domain, POINTS[mesh.dimension])
        tree = KDTree(lattice.points)
        distances, nearest = tree.query(mesh.centroids, k=3**mesh.dimension)
        shares = np.exp(-0.5 * (distances**2 - distances[:, :1] ** 2) / (BASIS_WIDTH * lattice.spacing) ** 2)
        shares /= shares.sum(axis=1, keepdims=True)
        shares[~domain.in_window(mesh.centroids)] = 0
        places = np.repeat(np.arange(len(shares)), shares.shape[1]), nearest.ravel()
        basis = sparse.csr_array((shares.ravel(), places), (len(shares), len(lattice.points)))
        return cls(lattice, basis, lattice.axis_edges)

    def restricted(self, sensitivity: Array) -> Array:
        """From (data, cells) to (data, points). Row by row, which spares a copy of the transpose."""
        gather = self.basis.T.tocsr()
        return np.array([gather @ row for row in sensitivity])

    def sharpened(
        self, start: Array, matrix: Array, data: Array, known_scale: bool, wall_error: float
    ) -> Array:
        """From an image on the cells to coefficients in the basis.

        The whitened data ≈ matrix · coefficients.
        """
        means = self._to_means @ start
        coefficients = np.sign(means) * np.abs(means) ** START_POWER
        weights = 1 + wall_error * (taper(self.clearances) - 1)
        # Averaged, since on a coarse mesh some points have no cell.
        sensitivities = np.linalg.norm(matrix, axis=0)[self.lattice.neighbours].mean(axis=0)
        weights *= np.maximum(sensitivities, sensitivities[sensitivities > 0].min()) ** DEPTH_WEIGHTING
        for _ in range(STEPS):
            factor = cholesky_banded(
                self.penalty(coefficients, SPARSITY[known_scale], weights), lower=True, check_finite=False
            )
            standard = solve_banded_lower(factor, matrix.T)
            eigenvalues, vectors = np.linalg.eigh(standard.T @ standard)
            eigenvalues, spectrum = np.maximum(eigenvalues, 0), data @ vectors
            alpha = CAUTION * _likeliest_alpha(eigenvalues, spectrum)
            duals = vectors @ (spectrum / (eigenvalues + alpha))
            coefficients = dtbtrs(factor, standard @ duals[:, None], uplo="L", trans="T")[0][:, 0]
            # The next prior is narrower still, so a pattern that this one does not see can go.
            seen = eigenvalues >= min(UNSEEN * alpha, eigenvalues[-1])
            matrix, data = vectors[:, seen].T @ matrix, spectrum[seen]
        return coefficients

    @cached_property
    def _to_means(self) -> Sparse:
        """The matrix from values on the cells to their mean around each point."""
        totals = self.basis.sum(axis=0) + np.finfo(float).tiny
        return sparse.csr_array(sparse.diags_array(1 / totals) @ self.basis.T)

    @cached_property
    def clearances(self) -> Array:
        """Floor and surface count too: an object that touches one has less edge to pay for."""
        return self.lattice.domain.clearance(self.lattice.points)

    def penalty(self, coefficients: Array, sparsity: float, weights: Array) -> Array:
        """The quadratic majoriser at these coefficients, in LAPACK's lower banded form."""
        values, (first, second) = coefficients / np.abs(coefficients).max(), self.edges

        def around(on_edges: Array) -> Array:
            return np.bincount(first, on_edges, len(values)) + np.bincount(second, on_edges, len(values))

        slopes = np.sqrt(around((values[first] - values[second]) ** 2) / 2)
        diffusivity = np.sqrt(weights[first] * weights[second]) / np.hypot(
            (slopes[first] + slopes[second]) / 2, SMOOTHING
        )
        sizes = np.sqrt((values**2)[self.lattice.neighbours].mean(axis=0))
        bands = np.zeros((1 + (second - first).max(), len(values)), order="F")
        bands[0] = around(diffusivity) + sparsity * weights / np.hypot(sizes, SMOOTHING)
        bands[second - first, first] = -diffusivity
        return bands


def _likeliest_alpha(eigenvalues: Array, spectrum: Array) -> float:
    alphas = eigenvalues[-1] * GRID[::2]
    variances = 1 + eigenvalues[:, None] / alphas
    return alphas[(spectrum**2 @ (1 / variances) + np.log(variances).sum(axis=0)).argmin()]
