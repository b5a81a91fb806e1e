"""Small dense covariances."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from eitshape.arrays import Array

JITTER = 1e-12  # of the diagonal; rounding must not make a covariance indefinite


def whitener(covariance: Array) -> Array:
    """The inverse of its Cholesky factor."""
    matrix = covariance.copy()
    matrix.flat[:: len(matrix) + 1] *= 1 + JITTER
    factor, failure = dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failure:
        raise np.linalg.LinAlgError("a covariance is not positive definite")
    return dtrtri(factor, lower=True, overwrite_c=True)[0]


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
