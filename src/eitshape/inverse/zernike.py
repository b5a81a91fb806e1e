"""The paper's problem on the disk without a mesh, in the Zernike basis.

κ_r is the minimiser over all of L², and Πκ the L² projection of κ on the span of the products ∇uᵢ·∇uⱼ (the
paper's Pκ). Both split by the angular frequency l. In each block the Zernike polynomials are an orthonormal
basis of the span of r^(l+2b). Coefficients are laid out like the rows of `moments`.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_complex
from eitshape.inverse.moments import reduction, row_exponents

CACHED_BLOCKS = 128  # all those of m = 256


def block(m: int, frequency: int) -> Array:
    """The reduced S on one block: lower triangular, from Zernike coefficients to data."""
    b, j = np.ogrid[: m // 2 - frequency, : m // 2 - frequency]
    logs = gammaln(b + 1) + gammaln(b + frequency + 1) - gammaln(b - j + 1) - gammaln(b + frequency + j + 2)
    return np.exp(logs) * np.sqrt(2 * (frequency + 2 * j + 1) / np.pi)


@lru_cache(maxsize=CACHED_BLOCKS)
def block_svd(m: int, frequency: int) -> tuple[Array, Array, Array]:
    """Returns the singular value decomposition of a block. It is shared, and must not be written to."""
    return np.linalg.svd(block(m, frequency))


def inverse_block(m: int, frequency: int) -> Array:
    """The inverse of `block` in closed form: the monomial coefficients of the Zernike polynomials."""
    j, b = np.ogrid[: m // 2 - frequency, : m // 2 - frequency]
    logs = gammaln(j + b + frequency + 1) - gammaln(j - b + 1) - gammaln(b + 1) - gammaln(b + frequency + 1)
    return (-1.0) ** (j - b) * np.exp(logs) * np.sqrt(np.pi * (frequency + 2 * j + 1) / 2)


def eigenvalues(m: int) -> Array:
    """The m²/4 eigenvalues of the paper's TᵀT, falling: the squared singular values of S.

    The small ones are taken from the inverse, which keeps their relative accuracy.
    """
    values = []
    for frequency, _ in blocks(m):
        large = np.linalg.svd(block(m, frequency), compute_uv=False)
        reciprocal = np.linalg.svd(inverse_block(m, frequency), compute_uv=False)[::-1]
        small = large**2 < large[0] / reciprocal[-1]
        values.append(np.divide(1, reciprocal, out=large, where=small) ** 2)
    return np.sort(np.concatenate(values))[::-1]


def regularised(data: Array, alpha: float | Array) -> Array:
    """The coefficients of κ_r for a matrix V, with a row for each α if there are several."""
    m = len(data)
    reduced = reduction(m) @ data.ravel()
    coefficients = np.empty((*np.shape(alpha), len(reduced)))
    for frequency, rows in blocks(m):
        left, singular, right = block_svd(m, frequency)
        coefficients[..., rows] = (reduced[rows] @ left * singular / np.add.outer(alpha, singular**2)) @ right
    return coefficients


def spectrum(data: Array) -> tuple[Array, Array]:
    """The eigenvalues of SS*, rising, and V in its eigenvectors. Those below 1e-32 are rounding."""
    m = len(data)
    reduced = reduction(m) @ data.ravel()
    values, coordinates = np.empty((2, len(reduced)))
    for frequency, rows in blocks(m):
        left, singular, _ = block_svd(m, frequency)
        values[rows], coordinates[rows] = singular**2, reduced[rows] @ left
    order = np.argsort(values)
    return values[order], coordinates[order]


def linear_data_of(coefficients: Array) -> Array:
    """V = S(κ) for the κ with these coefficients."""
    m = _currents(coefficients)
    reduced = np.concatenate([block(m, frequency) @ coefficients[rows] for frequency, rows in blocks(m)])
    return (reduction(m).T @ reduced).reshape(m, m)


def project(points: Array, weighted_kappa: Array, m: int) -> Array:
    """The coefficients of Πκ by a quadrature with these points, and weights times κ, or rows of such."""
    basis = _basis(as_complex(points), m)
    return np.concatenate([(wave * weighted_kappa) @ radial.T for radial, wave in basis], axis=-1)


def evaluate(coefficients: Array, points: Array) -> Array:
    m, z = _currents(coefficients), as_complex(points)
    pairs = zip(blocks(m), _basis(z.ravel(), m))
    parts = (coefficients[rows] @ radial * wave for (_, rows), (radial, wave) in pairs)
    return sum(parts, start=np.zeros(z.size)).reshape(z.shape)


def truncated(coefficients: Array, m: int) -> Array:
    """The coefficients of the projection for fewer currents."""
    return coefficients[row_exponents(_currents(coefficients))[0] < m // 2]


def _currents(coefficients: Array) -> int:
    return 2 * round(np.sqrt(len(coefficients)))


def blocks(m: int) -> Iterator[tuple[int, slice]]:
    """The angular frequency and the rows of each block."""
    a, b, _ = row_exponents(m)
    for start in np.flatnonzero(b == 0):
        yield int(a[start]), slice(start, start + m // 2 - a[start])


def _basis(z: Array, m: int) -> Iterator[tuple[Array, Array]]:
    """For each block its radial factors, by the recurrence of the Jacobi polynomials P⁽⁰ˡ⁾, and its wave."""
    x, wave = 2 * np.abs(z) ** 2 - 1, np.ones_like(z)
    for frequency in range(m // 2):
        radial = np.ones((m // 2 - frequency, len(z)))
        radial[1:2] = ((frequency + 2) * x - frequency) / 2
        for j in range(2, len(radial)):
            s = 2 * j + frequency
            factor = 1 / (2 * j * (j + frequency) * (s - 2))
            radial[j] = (factor * (s - 1) * s * (s - 2) * x - factor * (s - 1) * frequency**2) * radial[j - 1]
            radial[j] -= factor * 2 * (j - 1) * (j + frequency - 1) * s * radial[j - 2]
        degrees = frequency + 2 * np.arange(len(radial))
        norms = np.sqrt((degrees + 1) * (1 + (frequency > 0)) / np.pi)
        radial *= norms[:, None]
        yield radial, wave.real
        if frequency:
            yield radial, wave.imag
        wave = wave * z
