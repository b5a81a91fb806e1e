"""κ_r and Πκ on the ball without a mesh, with the same functions as `inverse.zernike`.

Each harmonic has a block, with the orthonormal basis √(4j + 2l + 3) · Pⱼ(2r² − 1) · rˡY, where Pⱼ is the
Jacobi polynomial for 0 and l + ½. Coefficients are laid out like the rows of `ball_moments`.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.special import eval_jacobi

from eitshape.common.arrays import Array, Sparse
from eitshape.common.limits import BALL_CURRENTS
from eitshape.forward.harmonics import highest_degree, solid_harmonics
from eitshape.geometry.quadrature import gauss
from eitshape.inverse.ball_moments import reduction, row_indices, row_scales

CHUNK = 4096  # points at a time, to bound the memory


def regularised(data: Array, alpha: float) -> Array:
    reduced, operator = reduction(len(data)) @ data.ravel(), _operator(len(data))
    normal = operator.T @ operator + alpha * sparse.eye_array(len(reduced))
    return sparse.linalg.spsolve(normal.tocsc(), operator.T @ reduced)


def linear_data_of(coefficients: Array) -> Array:
    m = _currents(coefficients)
    return (reduction(m).T @ (_operator(m) @ coefficients)).reshape(m, m)


def project(points: Array, weighted_kappa: Array, m: int) -> Array:
    chunks = np.array_split(np.arange(len(points)), 1 + len(points) // CHUNK)
    parts = ([(y @ (r * weighted_kappa[own]).T).ravel() for y, r in _basis(points[own], m)] for own in chunks)
    return np.sum([np.concatenate(part) for part in parts], axis=0)


def evaluate(coefficients: Array, points: Array) -> Array:
    m, flat = _currents(coefficients), points.reshape(-1, 3)
    blocks = np.split(coefficients, np.flatnonzero(np.diff(row_indices(m)[0])) + 1)
    values = (
        sum(
            ((block.reshape(len(y), -1) @ r) * y).sum(axis=0)
            for block, (y, r) in zip(blocks, _basis(chunk, m))
        )
        for chunk in np.array_split(flat, 1 + len(flat) // CHUNK)
    )
    return np.hstack(list(values)).reshape(points.shape[:-1])


def truncated(coefficients: Array, m: int) -> Array:
    degrees, _, j = row_indices(_currents(coefficients))
    return coefficients[degrees + 2 * j <= 2 * highest_degree(m) - 2]


def _operator(m: int) -> Sparse:
    """The reduced S, from coefficients to data."""
    top, blocks = 2 * highest_degree(m) - 2, []
    r, weights = gauss(top + 1, 2)
    for degree in range(top + 1):
        radial = _radial(r**2, degree, top)
        moments = (r ** (2 * np.arange(len(radial))[:, None] + 2 * degree) * weights) @ radial.T
        blocks += [moments] * (2 * degree + 1)
    return sparse.diags_array(row_scales(m)) @ sparse.block_diag(blocks)


def _basis(points: Array, m: int) -> Iterator[tuple[Array, Array]]:
    """For each degree, its harmonics and its radial factors."""
    top, squares = 2 * highest_degree(m) - 2, (points**2).sum(axis=1)
    return (
        (values, _radial(squares, degree, top)) for degree, values in enumerate(solid_harmonics(points, top))
    )


def _radial(squares: Array, degree: int, top: int) -> Array:
    j = np.arange((top - degree) // 2 + 1)[:, None]
    return np.sqrt(4 * j + 2 * degree + 3) * eval_jacobi(j, 0, degree + 0.5, 2 * squares - 1)


def _currents(coefficients: Array) -> int:
    return next(m for m in BALL_CURRENTS if len(row_indices(m)[0]) == len(coefficients))
