"""Where each object ends: the posterior over the levels at which its basin may be cut.

The data are fitted by Σ cⱼ S(χⱼ), where χⱼ is the indicator of a superlevel set in basin j. Where the data
resolve an object, the residual decides. Below the resolution they fix only ∫κ, and the prior on the contrast
cⱼ sets the size: it cannot pass its saturation, and that of plastic or metal is near it.
"""

from collections.abc import Sequence

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.candidates import HALF, LEVELS, Candidate
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.selection import RIDGE

EFFECTIVE_DATA = 45  # degrees of freedom of the residual, whose variance is profiled out
RESIDUAL_FLOOR = 5e-4  # of the squared data; no level set fits better than this means anything
LEVEL_DEVIATION = {
    True: 0.7,
    False: 0.2,
}  # of the level from half the peak, in a sharp image and a blurred one
# The prior on log(|c| / saturation) is flat, plus for sharp images a Gaussian of this height, place and
# width.
SATURATED_ODDS, SATURATED_MEAN, SATURATED_WIDTH = 20.0, -0.15, 0.25
OVERSHOOT = 0.05  # the deviation by which that logarithm may pass 0


def level_posteriors(
    candidates: Sequence[Candidate], evidence: Evidence, weights: Array, sharp: bool
) -> Array:
    """(candidates, levels), each conditional on the posterior means of the others."""
    count, size = len(candidates), len(LEVELS)
    responses = np.vstack([item.responses for item in candidates]) * weights
    data = evidence.data * weights
    gram, projections = responses @ responses.T, responses @ data
    gram.flat[:: len(gram) + 1] += RIDGE * gram.max()
    limits = [item.contrast_limit for item in candidates]
    levels, posteriors = np.full(count, HALF), np.zeros((count, size))
    level_prior = _level_prior(evidence, sharp)
    for own in list(range(count)) * min(count, 2):
        trials = np.tile(levels, (size, 1))
        trials[:, own] = np.arange(size)
        trials += size * np.arange(count)
        systems = gram[trials[:, :, None], trials[:, None, :]]
        contrasts = np.linalg.solve(systems, projections[trials, None])[..., 0]
        residuals = (1 + RESIDUAL_FLOOR) * (data @ data) - (contrasts * projections[trials]).sum(axis=1)
        logs = level_prior.copy()
        if evidence.priors.known_scale:
            logs += _contrast_prior(contrasts[:, own] / limits[own], sharp)
            logs -= EFFECTIVE_DATA / 2 * np.log(residuals)
        else:
            logs -= np.log(residuals)
        logs[~candidates[own].connected] = -np.inf
        odds = np.exp(logs - logs.max())
        posteriors[own] = odds / odds.sum()
        levels[own] = round(posteriors[own] @ np.arange(size))
    return posteriors


def _level_prior(evidence: Evidence, sharp: bool) -> Array:
    mean, deviation = evidence.priors.level or (LEVELS[HALF], LEVEL_DEVIATION[sharp])
    return -0.5 * ((LEVELS - mean) / deviation) ** 2


def _contrast_prior(relative_contrasts: Array, sharp: bool) -> Array:
    logs = np.log(np.abs(relative_contrasts) + RIDGE)
    saturated = SATURATED_ODDS * np.exp(-0.5 * ((logs - SATURATED_MEAN) / SATURATED_WIDTH) ** 2)
    return np.log1p(saturated if sharp else 0.0) - 0.5 * (np.maximum(logs, 0) / OVERSHOOT) ** 2
