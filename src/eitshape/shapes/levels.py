"""Where each object ends: the posterior over the levels at which its basin may be cut.

The data are fitted by Σ cⱼ S(χⱼ), where χⱼ is the indicator of a superlevel set in basin j. Where the data
resolve an object, the residual decides. Below the resolution they fix only ∫κ, and the prior on the contrast
cⱼ sets the size: it cannot pass its saturation, and that of plastic or metal is near it.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from eitshape.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape.shapes.candidates import HALF, LEVELS, Candidate
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.selection import RIDGE

EFFECTIVE_DATA = 40  # degrees of freedom of the residual, whose variance is profiled out
RESIDUAL_FLOOR = 5e-4  # of the squared data; no level set fits better than this means anything
# The deviation of the level from one half, under an exact model and an inexact one.
LEVEL_DEVIATION = {True: 0.7, False: 0.1}
# The prior on log(|c| / saturation) is flat, plus a Gaussian of this height, place and width.
SATURATED_ODDS, SATURATED_MEAN, SATURATED_WIDTH = 20.0, -0.15, 0.25
OVERSHOOT = 0.05  # the deviation by which that logarithm may pass 0


def level_posteriors(candidates: Sequence[Candidate], evidence: Evidence, weights: Array) -> Array:
    """(candidates, levels), each conditional on the posterior means of the others."""
    count, size = len(candidates), len(LEVELS)
    responses = np.vstack([item.responses for item in candidates]) * weights
    data = evidence.data * weights
    gram, projections = responses @ responses.T, responses @ data
    gram += RIDGE * gram.max() * np.eye(len(gram))
    limits = [contrast_limit(item, evidence) for item in candidates]
    levels, posteriors = np.full(count, HALF), np.zeros((count, size))
    for own in list(range(count)) * min(count, 2):
        trials = np.tile(levels, (size, 1))
        trials[:, own] = np.arange(size)
        trials += size * np.arange(count)
        systems = gram[trials[:, :, None], trials[:, None, :]]
        contrasts = np.linalg.solve(systems, projections[trials, None])[..., 0]
        residuals = (1 + RESIDUAL_FLOOR) * (data @ data) - (contrasts * projections[trials]).sum(axis=1)
        logs = _log_prior(contrasts[:, own] / limits[own], evidence.exact_model)
        logs -= EFFECTIVE_DATA / 2 * np.log(residuals) if evidence.exact_model else np.log(residuals)
        posteriors[own] = softmax(np.where(candidates[own].connected, logs, -np.inf))
        levels[own] = round(posteriors[own] @ np.arange(size))
    return posteriors


def contrast_limit(candidate: Candidate, evidence: Evidence) -> float:
    """The saturation of |κ|. A long object's is higher, as the polarisability of an ellipse is."""
    lattice = evidence.lattice
    offsets = lattice.points[candidate.core] - lattice.points[candidate.core].mean(axis=0)
    variances = np.linalg.eigvalsh(offsets.T @ offsets / len(offsets)) + lattice.spacing**2 / 12
    aspect = variances[-1] / variances[0]  # the image blurs a ratio of axes to about its square root
    return float(saturation(candidate.peak, lattice.domain.dimension) * (1 + aspect) ** 2 / (4 * aspect))


def _log_prior(relative_contrasts: Array, exact_model: bool) -> Array:
    logs = np.log(np.abs(relative_contrasts) + RIDGE)
    prior = -0.5 * ((LEVELS - LEVELS[HALF]) / LEVEL_DEVIATION[exact_model]) ** 2
    if not exact_model:
        return prior
    saturated = SATURATED_ODDS * np.exp(-0.5 * ((logs - SATURATED_MEAN) / SATURATED_WIDTH) ** 2)
    return prior + np.log1p(saturated) - 0.5 * (np.maximum(logs, 0) / OVERSHOOT) ** 2
