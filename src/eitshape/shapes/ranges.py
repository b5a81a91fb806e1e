"""The error ranges of an object that was found in an image. Each is meant to hold 9 times in 10.

The data fix an object's ∫κ, its size times its contrast, far better than its size. Two things then bound the
true size A. The contrast cannot pass its saturation, so A is at least ∫κ over that. And the outline encloses
about (Aᵖ + Bᵖ)^(1/p), where B is the size to which a point is blurred. The range is a credible interval of
the posterior from these two. For an object far smaller than B, it runs from that least size to the outline's.

The constants were fitted to the simulated scenes of benchmarks/ranges.py, and to some with objects that are
not round: most by maximum likelihood, and the tails so that the ranges hold as often as they should.
"""

from dataclasses import dataclass, replace
from math import hypot, log, sqrt

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape.shapes.candidates import Candidate
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.selection import WALL_ZONE
from eitshape.shapes.shape import Errors, Shape

STEP = 0.04  # of the grid of log size
MARGIN = 2.0  # of that grid, beyond the least size and the outline's
# The prior on the contrast: this share of objects is saturated, as plastic and metal are. The others are
# spread evenly in log κ down to the mildest, and ever fewer are milder still.
SATURATED_SHARE, MILDEST, MILDER_FALL = 0.25, 0.11, 0.5
BLUR_POWER = 2.4  # p, for an area
DEGREES = 5  # of Student's distribution, for the outline's log size
# Each error below is a standard deviation of a logarithm. That of ∫κ is larger without the Cayley transform.
INTEGRAL_ERROR = {True: 0.04, False: 0.19}
INTEGRAL_BY_NOISE = 1.8  # over the object's signal-to-noise ratio
SIZE_BY_LEVEL = 0.75  # times the posterior deviation of the log size at which the object is cut
SIZE_BY_DIMENSION = {2: 1, 3: 4}  # a volume is outlined on a coarser lattice
SIZE_BY_NEIGHBOUR = 0.09  # for each other object
SIZE_BY_ELONGATION, CENTER_BY_ELONGATION = 0.57, 0.4  # times the log of a long object's gain in saturation
CENTER_BY_SPACING = 0.3  # of the lattice
WALL_ERROR = 0.4  # of an object at the wall, which screens what lies behind its face
INEXACT_ERROR, INEXACT_CENTER = 0.3, 0.1  # under an inexact model; the second is in radii


@dataclass(frozen=True)
class ImageErrors:
    """How one kind of image errs."""

    tails: tuple[float, float]  # of the posterior, below each end of the range
    overstatement: float  # of log ∫κ for a point, over the fourth root of α/λ₁
    blur: float  # the side of B, over the resolution
    blur_error: float  # of log B, for an area
    size_error: float  # of a resolved object, for an area
    center_by_noise: float  # times the resolution over the signal-to-noise ratio
    center_by_blur: float  # times the resolution
    center_by_neighbour: float  # times the object's width, for each other object


SHARP = ImageErrors(
    tails=(0.06, 0.96),
    overstatement=0.0,
    blur=0.5,
    blur_error=1.0,
    size_error=0.06,
    center_by_noise=1.4,
    center_by_blur=0.01,
    center_by_neighbour=0.0,
)
BLURRED = ImageErrors(
    tails=(0.07, 0.92),
    overstatement=0.7,
    blur=0.6,
    blur_error=0.37,
    size_error=0.04,
    center_by_noise=4.4,
    center_by_blur=0.02,
    center_by_neighbour=0.06,
)
# Without the Cayley transform, the error of linearising adds to each.
UNTRANSFORMED = replace(
    BLURRED,
    tails=(0.05, 0.94),
    overstatement=0.45,
    size_error=0.06,
    center_by_noise=0.8,
    center_by_blur=0.055,
)


@dataclass(frozen=True, eq=False)
class FittedObject:
    """What the search knows of an object."""

    shape: Shape
    candidate: Candidate
    level_posterior: Array
    integral: float  # of |κ|
    wald: float
    resolution: float
    neighbours: int  # the number of other objects

    @property
    def saturation(self) -> float:
        """The limit of |κ| for a round object."""
        return float(saturation(self.shape.kappa, len(self.shape.center)))

    @property
    def elongation(self) -> float:
        """The log of the factor by which its own limit is higher. It is 0 for a round object."""
        return log(self.candidate.contrast_limit / self.saturation)


def errors_of(found: FittedObject, evidence: Evidence, sharp: bool) -> Errors:
    """Returns the ranges of an object in a `sharp` image, or in a blurred one."""
    image = SHARP if sharp else BLURRED if evidence.priors.is_transformed else UNTRANSFORMED
    # All logs of sizes are over that of the outline, which the range always holds.
    least = _least_size(found, evidence, image)
    logs = np.arange(min(least, 0) - MARGIN, max(least, 0) + MARGIN, STEP)
    posterior = _contrast_prior(logs - least, found, evidence) * _outline_likelihood(
        logs, found, evidence, image
    )
    cumulative = posterior.cumsum()
    low, high = np.interp(image.tails, cumulative / cumulative[-1], logs + STEP / 2)
    sizes = found.shape.size * np.exp([min(low, -STEP), max(high, STEP)])
    return Errors(_center_error(found, evidence, image), (float(sizes[0]), float(sizes[1])), found.resolution)


def _least_size(found: FittedObject, evidence: Evidence, image: ImageErrors) -> float:
    """Returns the log size of a saturated object with the same ∫κ.

    An outline that is wider than its object overstates ∫κ, the more so the more α blurs the image, and
    about twice as much if there are other objects.
    """
    share = found.integral / found.saturation / found.shape.size
    blur = float(evidence.signal_to_noise.max()) ** -0.25
    overstatement = image.overstatement * (2 if found.neighbours else 1)
    return log(share) - overstatement * blur * max(1 - share, 0)


def _contrast_prior(dilutions: Array, found: FittedObject, evidence: Evidence) -> Array:
    """Returns the prior density of each log of the saturation over the contrast, as the data give that."""
    priors = evidence.priors
    deviation = hypot(
        INTEGRAL_ERROR[priors.is_transformed],
        INTEGRAL_BY_NOISE / sqrt(found.wald),
        found.elongation,  # a long object saturates at a higher κ, so it may be far thinner
        _model_error(found, evidence),
    )
    scores = dilutions / deviation
    is_possible = _logistic(1.7 * scores)  # near to the normal distribution function
    if not priors.known_scale:  # the depth of a body dilutes κ by an unknown factor
        return is_possible
    saturated = np.exp(-0.5 * scores**2) / (deviation * sqrt(2 * np.pi))
    milder = is_possible * _logistic((-log(MILDEST) - dilutions) / MILDER_FALL) / -log(MILDEST)
    return SATURATED_SHARE * saturated + (1 - SATURATED_SHARE) * milder


def _outline_likelihood(logs: Array, found: FittedObject, evidence: Evidence, image: ImageErrors) -> Array:
    """Returns the likelihood of the outline's size, for each log of the true size over it."""
    dimension = evidence.lattice.domain.dimension
    power = BLUR_POWER * 2 / dimension
    blur = log((image.blur * found.resolution) ** dimension / found.shape.size)
    expected = np.logaddexp(power * logs, power * blur) / power
    blurred_share = np.exp(power * (blur - expected))

    level_logs, posterior = np.log(found.candidate.sizes), found.level_posterior
    of_resolved = hypot(
        image.size_error * SIZE_BY_DIMENSION[dimension],
        SIZE_BY_LEVEL * sqrt(posterior @ (level_logs - posterior @ level_logs) ** 2),
        SIZE_BY_ELONGATION * found.elongation,
        SIZE_BY_NEIGHBOUR * sqrt(found.neighbours),
        _model_error(found, evidence),
    )
    deviations = np.hypot(of_resolved, image.blur_error * dimension / 2 * blurred_share)
    return (1 + (expected / deviations) ** 2 / DEGREES) ** (-(DEGREES + 1) / 2) / deviations


def _model_error(found: FittedObject, evidence: Evidence) -> float:
    is_at_wall = evidence.lattice.depths[found.candidate.core].min() < WALL_ZONE / 2
    return hypot(WALL_ERROR if is_at_wall else 0.0, 0.0 if evidence.priors.exact_model else INEXACT_ERROR)


def _center_error(found: FittedObject, evidence: Evidence, image: ImageErrors) -> float:
    lattice, priors = evidence.lattice, evidence.priors
    width = found.shape.size ** (1 / lattice.domain.dimension)
    return hypot(
        image.center_by_noise * found.resolution / sqrt(found.wald),
        image.center_by_blur * found.resolution,
        image.center_by_neighbour * width * sqrt(found.neighbours),
        priors.displacement,
        CENTER_BY_ELONGATION * width * found.elongation,
        CENTER_BY_SPACING * lattice.spacing,
        0.0 if priors.exact_model else INEXACT_CENTER,
    )


def _logistic(values: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(values / 2)
