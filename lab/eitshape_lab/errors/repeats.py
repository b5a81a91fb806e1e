"""The fluctuations of a rig, from the repeated frames of its reference."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.electrodes.grids import medians

FRAMES = 10, 60  # the fewest that show a covariance, and the most that are used
OUTLYING = 3.0  # times the median deviation; such a frame may hold an object
RESTLESS = 3.0  # times the usual jitter; beyond it a value loses weight
WHITE = 0.55  # the largest autocorrelation of noise in so few frames; breaths and moving objects have more


def fluctuations(grids: Array) -> Array:
    """Grids whose outer products sum to the sample covariance.

    None, unless the frames differ by noise alone.
    """
    usable = np.isfinite(grids).all(axis=0)
    values = np.where(usable, grids, 0).reshape(len(grids), -1)
    if len(values) < FRAMES[0] or not values.any():
        return grids[:0]
    typical = np.median(values, axis=0)
    deviations = values - np.outer(values @ typical / (typical @ typical), typical)
    norms = np.linalg.norm(deviations, axis=1)
    deviations = deviations[norms <= OUTLYING * np.median(norms)]
    deviations -= deviations.mean(axis=0)
    gram = deviations @ deviations.T
    if max(abs(gram.trace(lag)) for lag in range(1, len(gram) // 3 + 1)) >= WHITE * gram.trace():
        return grids[:0]
    return deviations.reshape(-1, *grids.shape[1:]) / np.sqrt(len(deviations) - 1)


def jitter_factors(changes: Array) -> Array:
    """For each value of these frames, by how much it is too restless. It is 1 for all usual ones.

    The strongest pattern is left out, since it may be breathing or a moving object.
    """
    if len(changes) < FRAMES[0]:
        return np.ones(changes.shape[1])
    centred = np.nan_to_num(changes - medians(changes, 0), posinf=0, neginf=0)
    spread = centred.std(axis=0)
    # Scaled, so that the values of one bad electrode cannot be the strongest pattern.
    course = np.linalg.svd(centred / np.where(spread > 0, spread, 1), full_matrices=False)[0][:, 0]
    jitter = (centred - np.outer(course, course @ centred)).std(axis=0)
    if not jitter.any():
        return np.ones(len(jitter))
    return np.clip(jitter / (RESTLESS * np.median(jitter[jitter > 0])), 1, 1 / np.finfo(float).eps)
