"""Small covariances and their Cholesky factors."""

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from eitshape.common.arrays import Array

JITTER = 1e-12  # of the diagonal; rounding must not make a covariance indefinite


def whitener(covariance: Array) -> Array:
    """The inverse of its Cholesky factor."""
    return dtrtri(_cholesky(covariance), lower=True, overwrite_c=True)[0]


def solve_positive(covariance: Array, vector: Array) -> Array:
    return dpotrs(_cholesky(covariance), vector, lower=True)[0]


def _cholesky(covariance: Array) -> Array:
    matrix = covariance.copy()
    matrix.flat[:: len(matrix) + 1] *= 1 + JITTER
    factor, failure = dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failure:
        raise np.linalg.LinAlgError("a covariance is not positive definite")
    return factor


def covariance_root(precision: Array, prior: Array) -> Array:
    """R with RRᵀ = (precision + 1/prior)⁻¹."""
    return whitener(precision + np.diag(1 / prior)).T


def symmetric_kronecker(matrix: Array) -> Array:
    """The covariance of svec(M½XM½), for a white, symmetric X."""
    i, j = np.triu_indices(len(matrix))
    factors = np.where(i == j, np.sqrt(0.5), 1)
    return (matrix[i][:, i] * matrix[j][:, j] + matrix[i][:, j] * matrix[j][:, i]) * np.outer(
        factors, factors
    )


def solve_banded_lower(factor: Array, loads: Array) -> Array:
    """L⁻¹ loads, for L in LAPACK's lower banded form. By blocks, since LAPACK goes column by column."""
    width, size = len(factor) - 1, factor.shape[1]
    solved = np.array(loads, order="C")
    # Each column of the band moves down by its place in its block, which makes the blocks dense.
    panels = np.zeros((-(-size // width) * width, 2 * width + 1))
    panels[:size, : width + 1] = factor.T
    panels = panels.reshape(-1, width * (2 * width + 1))[:, : 2 * width**2].reshape(-1, width, 2 * width)
    for start, panel in zip(range(0, size, width), panels):
        own, below = solved[start : start + width], solved[start + width : start + 2 * width]
        diagonal = panel[: len(own), : len(own)]
        own[:] = dtrsm(1.0, diagonal.T, own.T, side=1, lower=1, trans_a=1).T
        below -= panel[: len(own), width : width + len(below)].T @ own
    return solved
