"""Small dense covariances."""

import numpy as np
from scipy.linalg.lapack import dtrtri

from eitshape.arrays import Array


def whitener(covariance: Array) -> Array:
    """The inverse of its Cholesky factor."""
    return dtrtri(np.linalg.cholesky(covariance), lower=True)[0]


def covariance_root(precision: Array, prior: Array) -> Array:
    """R with RRᵀ = (precision + 1/prior)⁻¹."""
    deviations = np.sqrt(prior)
    scaled = precision * np.outer(deviations, deviations) + np.eye(len(prior))
    return deviations[:, None] * whitener(scaled).T
