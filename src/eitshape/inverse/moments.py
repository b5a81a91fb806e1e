"""The reduced sensitivity on the disk. The m² products ∇uᵢ·∇uⱼ span only m²/4 functions.

With z = x + iy, these are the real and imaginary parts of zᵃz̄ᵇ for 0 ≤ b ≤ a < m/2, so S(κ) holds just the
complex moments ∫ κ zᵃz̄ᵇ. Rows are sorted by the frequency a − b, then real before imaginary, then by b.
"""

from functools import cache

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.currents import powers
from eitshape.geometry.mesh import as_points
from eitshape.geometry.quadrature import cell_quadrature
from eitshape.geometry.triangle import AREA_PER_H_SQUARED
from eitshape.inverse.sensitivity import HarmonicSensitivity, Sensitivity
from eitshape.inverse.spaces import Space

CHUNK_ENTRIES = 2**16  # complex numbers in a work array, so that it stays in the processor's cache
# Gauss points along a cell's side: a base, and more as the integrands vary over it, by m·h.
BASE_POINTS, POINTS_PER_WAVE = 3, 0.9


@cache
def row_exponents(m: int) -> tuple[Array, Array, Array]:
    """a, b, and whether the row is an imaginary part."""
    n = m // 2
    rows = [(b + gap, b, part) for gap in range(n) for part in range(1 + (gap > 0)) for b in range(n - gap)]
    a, b, part = np.array(rows).T
    return a, b, part == 1


@cache
def reduction(m: int, antisymmetric: bool = False) -> Sparse:
    """The matrix with orthonormal rows that takes vec V to its coordinates in the range of S.

    With `antisymmetric`, the same entries are combined with signs that cancel any symmetric matrix. V is
    symmetric but for its noise, so that gives an estimate of the noise in each coordinate.
    """
    a, b, imaginary = row_exponents(m)
    sin_a, cos_a, sin_b, cos_b = 2 * a, 2 * a + 1, 2 * b, 2 * b + 1
    crossed = imaginary | (antisymmetric & (a == b))
    left = np.array([sin_a, cos_a])
    right = np.where(crossed, [cos_b, sin_b], [sin_b, cos_b])
    signs = np.where(crossed, [[1.0], [-1.0]], 1.0) * np.where(a == b, np.sqrt(1 / 8), 0.5)
    values = np.append(signs, -signs if antisymmetric else signs)
    places = (np.tile(np.arange(len(a)), 4), np.append(left * m + right, right * m + left))
    return scipy.sparse.csr_array((values, places), shape=(len(a), m * m))


def row_scales(m: int) -> Array:
    """Row (a, b) of the reduced S integrates κ against this factor times Re or Im of zᵃz̄ᵇ."""
    a, b, _ = row_exponents(m)
    return np.where(a == b, np.sqrt(2), 2) / np.pi


def disk_sensitivity(space: Space, m: int) -> Sensitivity:
    """The reduced A, assembled on one sector of the mesh."""
    mesh, n = space.mesh, m // 2
    a, b, imaginary = row_exponents(m)
    cells = np.arange(len(mesh.cells) // mesh.sectors)
    # The integrands have degree m − 2, but vary over one cell only as much as m·h allows.
    size = np.sqrt(mesh.volumes.max() / AREA_PER_H_SQUARED)
    exact = n + 4  # also on an arc
    count = int(min(exact, np.ceil(BASE_POINTS + POINTS_PER_WAVE * m * size))) + (space.degree + 1) // 2
    columns = np.empty((len(cells), space.per_cell, len(a)))
    folded = np.minimum((a - b) % mesh.sectors, (b - a) % mesh.sectors)
    # The block's rows of one frequency are adjacent, so that each product takes a slice of them.
    order = np.argsort(folded, kind="stable")
    picked, scales = (2 * (a * n + b) + imaginary)[order], row_scales(m)[order]
    chunks = 1 + len(cells) * n * max(n, count**2) // CHUNK_ENTRIES
    for chunk in np.array_split(cells, min(len(cells), chunks)):
        z, weights = cell_quadrature(mesh, chunk, count)
        monomials = powers(z, n)
        conjugates = monomials.conj().transpose(1, 2, 0)
        for index, function in enumerate(np.moveaxis(space.basis(chunk, as_points(z)), 2, 0)):
            moments = (monomials * (weights * function)).transpose(1, 0, 2) @ conjugates
            columns[chunk, index] = moments.view(float).reshape(len(chunk), -1)[:, picked] * scales
    order_in_all_sectors = np.add.outer(len(a) * np.arange(mesh.sectors), order).ravel()
    turns = _turns(m, mesh.sectors)[order_in_all_sectors]
    return HarmonicSensitivity(columns.reshape(-1, len(a)).T, turns, folded_frequencies=folded[order])


def _turns(m: int, sectors: int) -> Sparse:
    """Turning a cell by θ multiplies its moment of zᵃz̄ᵇ by exp(i(a − b)θ)."""
    a, b, imaginary = row_exponents(m)
    own = np.arange(len(a))
    partner = own + np.where(imaginary, -1, 1) * (m // 2 - a + b) * (a > b)
    angles = np.outer(2 * np.pi / sectors * np.arange(sectors), a - b)
    values = np.append(np.cos(angles), np.sin(angles) * np.where(imaginary, -1, 1))
    places = (np.tile(np.arange(angles.size), 2), np.append(np.tile(own, sectors), np.tile(partner, sectors)))
    return scipy.sparse.csr_array((values, places), shape=(angles.size, len(a)))
