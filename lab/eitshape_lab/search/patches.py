"""A coarse grid of small patches, on which trial objects are cheap to move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from eitshape.arrays import Array, Sparse
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.tikhonov import Tikhonov

SPACING = {2: 0.07, 3: 0.125}  # radii; well below what electrodes resolve
BLUR = 0.4  # of the spacing: the width over which a patch hands over to the next
NUDGE = 1e-6  # radii, for a finite difference
NEAREST = 6  # patches that share a cell


@dataclass(frozen=True, eq=False)
class Patches:
    spacing: float
    centers: Array
    to_cells: Sparse  # each cell's shares sum to 1
    volumes: Array
    depths: Array
    inward: Array  # the gradient of the depth
    edges: Array  # pairs of neighbours

    @classmethod
    def over(cls, mesh: Mesh, domain: Domain) -> "Patches":
        dimension, spacing = mesh.dimension, SPACING[mesh.dimension]
        reach = int(1 / spacing)
        grid = spacing * (np.indices([2 * reach + 1] * dimension).reshape(dimension, -1).T - reach)
        centers = grid[domain.contains(grid)]
        if dimension == 3:  # a coarse mesh would leave some patches without a cell
            centers = centers[np.unique(KDTree(centers).query(mesh.centroids)[1])]
        distances, nearest = KDTree(centers).query(mesh.centroids, k=min(NEAREST, len(centers)))
        shares = np.exp(-0.5 * (distances**2 - distances[:, :1] ** 2) / (BLUR * spacing) ** 2)
        shares /= shares.sum(axis=1, keepdims=True)
        cells = np.repeat(np.arange(len(shares)), shares.shape[1])
        to_cells = sparse.csr_array((shares.ravel(), (cells, nearest.ravel())), (len(shares), len(centers)))
        edges = KDTree(centers).query_pairs(1.5 * spacing, output_type="ndarray")
        depths = domain.depth(centers)
        inward = np.column_stack(
            [domain.depth(centers + step) - depths for step in NUDGE * np.eye(dimension)]
        )
        return cls(spacing, centers, to_cells, mesh.volumes @ to_cells, depths, inward / NUDGE, edges)

    @cached_property
    def heights(self) -> tuple[float, float]:
        """Of the lowest and the highest patch."""
        return self.centers[:, -1].min(), self.centers[:, -1].max()

    def nearest(self, points: Array) -> Array:
        return ((self.centers**2).sum(axis=1) - 2 * points @ self.centers.T).argmin(axis=1)

    def depth_at(self, points: Array) -> tuple[Array, Array]:
        """With its gradient. It is negative outside."""
        nearest = self.nearest(points)
        inward = self.inward[nearest]
        return self.depths[nearest] + ((points - self.centers[nearest]) * inward).sum(axis=1), inward


@dataclass(frozen=True, eq=False)
class PatchViews:
    """A solver's matrices on the patches."""

    patches: Patches
    responses: Array  # A, for κ = 1 on each
    images: Array  # from the solver's duals to the mean κ on each

    @classmethod
    def of(cls, patches: Patches, solver: Tikhonov, mesh: Mesh) -> "PatchViews":
        means = sparse.diags_array(mesh.volumes) @ patches.to_cells @ sparse.diags_array(1 / patches.volumes)
        return cls(
            patches, solver.sensitivity.dense() @ patches.to_cells, solver.representers.dense() @ means
        )
