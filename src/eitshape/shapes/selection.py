"""Which candidates are objects: backward elimination in the regression of the data on their responses."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.shapes.candidates import Candidate
from eitshape.shapes.evidence import Evidence

SHAPE_ERROR = 0.04  # of the prior variance: how far objects differ from level sets of a sharp image
TEST_ERROR = 0.005  # the same in the test against noise, where a large object must not hide a small one
CRITICAL_WALD = 20.0  # noise alone reaches about this somewhere in the body
LEAST_SHARE = 0.01  # of the explained data, which an object must add if the image is blurred
# A side lobe's strength, over that of its object, falls from the first to the second over this distance.
NEAR_LOBE, FAR_LOBE, LOBE_REACH = 0.3, 0.08, 0.35
# Under an inexact model, the peak of a side lobe over the highest: with the same sign, and with the other.
LOBE_PEAKS = 0.22, 0.48
WALL_ZONE = 0.2  # radii from the wall, on average over an object
WALL_FACTOR = 1.7  # by which the errors of an image are higher there
HOPELESS = 0.7  # of a margin in the image; the data do not lift a smaller one to 1
RIDGE = 1e-12  # two sets may give the same response


@dataclass(frozen=True, eq=False)
class Selection:
    """A margin is the least of a candidate's statistics, each over its critical value."""

    kept: list[int]
    wald: Array  # for each that is kept: its squared contrast over the variance of that
    margins: dict[int, float]  # for all candidates


def regression(responses: Array, data: Array) -> tuple[Array, Array]:
    """The least-squares coefficients, and their Wald statistics with their signs."""
    gram = responses @ responses.T
    gram.flat[:: len(gram) + 1] += RIDGE * gram.max() or 1.0
    covariance = 1 / gram if len(gram) == 1 else np.linalg.inv(gram)
    coefficients = covariance @ (responses @ data)
    return coefficients, coefficients * np.abs(coefficients) / covariance.diagonal()


def plausible(candidates: Sequence[Candidate], evidence: Evidence) -> list[Candidate]:
    """Without those that the image alone shows to be side lobes. That spares most of the regressions."""
    strengths = np.array([abs(item.peak) * np.sqrt(len(item.core)) for item in candidates])
    of_lobes = (side_lobes(candidates) * strengths).max(axis=1)
    kept = (strengths >= HOPELESS * of_lobes) & (_visibility(candidates, evidence) >= HOPELESS)
    return list(compress(candidates, kept))


def selected(candidates: Sequence[Candidate], evidence: Evidence, shape_error: float) -> Selection:
    """Tests the candidates, each cut at half its peak. The `shape_error` is 1 for a linear image."""
    sizes, responses = map(np.array, zip(*(item.size_and_response_at_half() for item in candidates)))
    lobes, visibility = side_lobes(candidates), _visibility(candidates, evidence)
    weights, noise_weights = evidence.weights(shape_error), evidence.weights(TEST_ERROR)
    kept = list(range(len(candidates)))
    margins: dict[int, float] = {}
    while kept:
        contrasts, gains = regression(responses[kept] * weights, evidence.data * weights)
        explained = np.sum((contrasts @ responses[kept] * weights) ** 2)
        wald = regression(responses[kept] * noise_weights, evidence.data * noise_weights)[1]
        strengths = contrasts * np.sqrt(sizes[kept])
        least = np.maximum(
            (lobes[np.ix_(kept, kept)] * strengths).max(axis=1), evidence.priors.least_strength
        )
        statistics = [
            gains / (LEAST_SHARE * np.sqrt(shape_error) * explained),
            wald / CRITICAL_WALD,
            strengths / least,
            visibility[kept],
        ]
        own = np.min(statistics, axis=0)
        if own.min() >= 1:
            return Selection(kept, wald, margins | dict(zip(kept, own)))
        margins[kept.pop(own.argmin())] = own.min()
    return Selection([], np.zeros(0), margins)


def side_lobes(candidates: Sequence[Candidate]) -> Array:
    """(i, j): the strength that a side lobe of candidate j may have at candidate i, over that of j."""
    summits, cores = np.array([item.summit for item in candidates]), [item.core_points for item in candidates]
    starts = np.cumsum([0, *map(len, cores[:-1])])
    squares = scipy.spatial.distance.cdist(summits, np.concatenate(cores), "sqeuclidean")
    gaps = np.sqrt(np.minimum.reduceat(squares, starts, axis=1))
    lobes = FAR_LOBE + (NEAR_LOBE - FAR_LOBE) * np.exp(-((gaps / LOBE_REACH) ** 2))
    np.fill_diagonal(lobes, 0)
    return lobes * np.where(_at_wall(candidates), WALL_FACTOR, 1)[:, None]


def _visibility(candidates: Sequence[Candidate], evidence: Evidence) -> Array:
    """Each peak over the highest that an error of the model could make there."""
    peaks = np.array([item.peak for item in candidates])
    at_wall = _at_wall(candidates)
    relative = peaks / peaks[np.abs(peaks).argmax()]
    lobes = np.where(relative > 0, *LOBE_PEAKS) * np.where(at_wall, WALL_FACTOR, 1)
    return np.where(at_wall | (not evidence.priors.exact_model), np.abs(relative) / lobes, np.inf)


def _at_wall(candidates: Sequence[Candidate]) -> Array:
    return np.array([item.depth < WALL_ZONE for item in candidates])
