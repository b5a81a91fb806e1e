"""Error ranges from the covariance of the fitted balls."""

import math

import numpy as np

from eitshape.shapes.shape import Errors, Shape
from eitshape.shapes.uncertainty import RESOLVED, range_around
from eitshape_lab.search.balls import Balls

# With balls: times the deviations of their fit, which allow for more than ordinary rigs have.
BALL_CENTER, BALL_AREA = 0.9, 1.0
DISPLACED = 0.9  # the error of a centre, over a displacement of the electrodes
AREA_ERROR = 0.22  # relative; that of the linear model


def errors_from_balls(shape: Shape, balls: Balls, displacement: float) -> Errors:
    """From the balls of its kind that lie in the shape, or the nearest."""
    dimension = balls.centers.shape[1]
    distances = shape.distances(balls.centers) + 1e3 * (balls.masses * shape.kappa < 0)
    own = distances <= max(distances.min(), 0)
    shares = balls.masses[own] / balls.masses[own].sum()
    offset = np.linalg.norm(shares @ balls.centers[own] - shape.center)
    center = math.hypot(BALL_CENTER * shares @ balls.center_deviations[own], offset, DISPLACED * displacement)
    log_deviation = dimension * shares @ np.sqrt(balls.covariance[own, -1, -1])
    factor = np.exp(np.hypot(BALL_AREA * log_deviation, AREA_ERROR))
    area = balls.volumes[own].sum()
    unresolved = min(balls.radii[own].max() / RESOLVED[dimension], 1) ** dimension
    return Errors(float(center), range_around(shape.size, unresolved * area / factor, area * factor))
