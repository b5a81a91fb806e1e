"""The reduced form on the ball: the m² products ∇uᵢ·∇uⱼ span the polynomials of degree up to 2L − 2.

For fields whose degrees add up to n, 2∇uᵢ·∇uⱼ = Δ(uᵢuⱼ) = Σ cᵢⱼ (n(n + 1) − l(l + 1)) rⁿ⁻²Y, where the sum is
over the harmonics Y of each degree l, and cᵢⱼ = ∫uᵢuⱼY on the sphere. The matrices c are orthogonal to each
other, so each gives one row: that of r²ᵇ · rˡY, with n = l + 2b + 2. Rows are sorted by l, order, and b.
"""

from functools import cache
from math import isqrt

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.harmonics import background_fields, highest_degree, solid_harmonics
from eitshape.geometry.quadrature import cell_points, gauss
from eitshape.geometry.tetrahedra import HALF_TURNS
from eitshape.inverse.sensitivity import Sensitivity
from eitshape.inverse.spaces import Space

ROUNDING = 1e-12  # a smaller coefficient is zero by symmetry
CHUNK_POINTS = 2048  # at a time, so that their harmonics stay in the processor's cache
POINTS_PER_WAVE = 0.6  # Gauss points along a cell's side, for the degree times its size, beyond the first


@cache
def row_indices(m: int) -> tuple[Array, Array, Array]:
    """l, the place of the harmonic among all, and b."""
    top = 2 * highest_degree(m) - 2
    rows = [(isqrt(k), k, b) for k in range((top + 1) ** 2) for b in range((top - isqrt(k)) // 2 + 1)]
    degrees, places, b = np.array(rows).T
    return degrees, places, b


@cache
def _patterns(m: int) -> Sparse:
    """For each row, the flattened V of a κ whose moment is 1 against its polynomial, and 0 otherwise."""
    highest = highest_degree(m)
    heights, weights = gauss(2 * highest)
    z, angles = np.meshgrid(2 * heights - 1, np.pi * np.arange(4 * highest) / (2 * highest))
    ring = np.sqrt(1 - z**2)
    points = np.stack([ring * np.cos(angles), ring * np.sin(angles), z], axis=-1).reshape(-1, 3)
    fields = background_fields(points, m)
    harmonics = np.vstack(list(solid_harmonics(points, 2 * highest - 2))) * np.tile(weights, 4 * highest)
    own, rows = np.sqrt(np.arange(1, m + 1)).astype(int), []
    degrees, places, b = row_indices(m)
    for place in np.unique(places):
        couplings = np.pi / highest * (fields.T * harmonics[place]) @ fields
        couplings[np.abs(couplings) < ROUNDING] = 0
        for degree, total in zip(degrees[places == place], (degrees + 2 * b + 2)[places == place]):
            factor = (total * (total + 1) - degree * (degree + 1)) / 2
            rows.append(
                scipy.sparse.csr_array((factor * couplings * (own[:, None] + own == total)).reshape(1, -1))
            )
    return scipy.sparse.vstack(rows, format="csr")


@cache
def row_scales(m: int) -> Array:
    return np.sqrt((_patterns(m) ** 2).sum(axis=1))


@cache
def reduction(m: int, antisymmetric: bool = False) -> Sparse:
    """As `moments.reduction`: from vec V to coordinates in the range of S, or an estimate of their noise."""
    signs = (
        np.sign(np.subtract.outer(np.arange(m), np.arange(m))).ravel() if antisymmetric else np.ones(m * m)
    )
    rows = _patterns(m) @ scipy.sparse.diags_array(signs.astype(float))
    return scipy.sparse.diags_array(1 / np.maximum(np.sqrt((rows**2).sum(axis=1)), ROUNDING)) @ rows


def ball_sensitivity(space: Space, m: int) -> Sensitivity:
    mesh, top = space.mesh, 2 * highest_degree(m) - 2
    _, places, b = row_indices(m)
    cells = np.arange(len(mesh.cells) // mesh.sectors)
    count = 1 + space.degree + int(np.ceil(POINTS_PER_WAVE * top * np.cbrt(6 * mesh.volumes.mean())))
    columns = np.empty((len(cells), space.per_cell, len(b)))
    for chunk in np.array_split(cells, min(len(cells), 1 + len(cells) * count**3 // CHUNK_POINTS)):
        points, weights = cell_points(mesh, chunk, count)
        harmonics = np.concatenate(list(solid_harmonics(points, top))).swapaxes(0, 1)
        radial = (points**2).sum(axis=2, keepdims=True) ** np.arange(top // 2 + 1) * weights[..., None]
        for index, function in enumerate(np.moveaxis(space.basis(chunk, points), 2, 0)):
            columns[chunk, index] = (harmonics @ (radial * function[..., None]))[:, places, b] * row_scales(m)
    # A half turn about an axis changes only the sign of a harmonic, which any general point shows.
    turned = np.vstack(list(solid_harmonics(HALF_TURNS * np.sqrt([0.2, 0.3, 0.47]), top)))[places]
    turns = scipy.sparse.vstack(
        [scipy.sparse.diags_array(signs) for signs in np.sign(turned / turned[:, :1]).T], format="csr"
    )
    return Sensitivity(columns.reshape(-1, len(b)).T, turns)
