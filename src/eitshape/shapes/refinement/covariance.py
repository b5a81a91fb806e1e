"""The Laplace approximation of the fit, propagated to outlines, areas and contrasts.

The factors were tuned on simulated rigs, so that the intervals hold 9 times in 10.
"""

from dataclasses import replace

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import conductivity_of
from eitshape.shapes.refinement.data import ModelError
from eitshape.shapes.refinement.indicators import Indicator
from eitshape.shapes.refinement.state import MOST_KAPPA, State
from eitshape.shapes.shape import Band, Errors, Shape

WIDEST_STEP, WIDEST_KAPPA = 0.1, 0.5  # deviations that hold where the data say nothing
CENTER, AREA, OUTLINE = 1.85, 2.6, 1.15  # times the deviations of the fit
KAPPA = 1.645  # likewise
RESOLVED = 0.11  # radii; the data give only the ∫κ of a smaller disk
INTEGRAL_ERROR = 0.08  # of its logarithm
KAPPA_ERROR = 0.05


def laplace_errors(state: State) -> list[tuple[Shape, Errors, Band]]:
    limits = np.full(len(state.hessian), WIDEST_STEP)
    limits[state.starts] = WIDEST_KAPPA
    covariance = np.linalg.inv(state.hessian + np.diag(limits**-2))
    spreads = []
    for shape, indicator, start in zip(state.shapes, state.indicators, state.starts):
        own = slice(start + 1, start + 1 + indicator.slopes.shape[1])
        errors, band = _of_outline(shape, indicator, covariance[own, own], state.objective.data.model_error)
        spreads.append((_with_conductivity(shape, np.sqrt(covariance[start, start])), errors, band))
    return spreads


def _of_outline(
    shape: Shape, indicator: Indicator, covariance: Array, bias: ModelError
) -> tuple[Errors, Band]:
    modes = scipy.linalg.block_diag(*(curve.modes for curve in indicator.curves))
    points = as_points(np.concatenate([curve.z for curve in indicator.curves]))
    lengths = np.concatenate([curve.lengths for curve in indicator.curves])
    area = shape.region.area
    growths = modes @ lengths / area
    shifts = modes * lengths @ (points - shape.region.centroid.coords[0]) / area
    center = np.hypot(CENTER * np.sqrt(np.trace(shifts.T @ covariance @ shifts)), bias.center)
    factor = np.exp(np.hypot(AREA * np.sqrt(growths @ covariance @ growths), bias.area))
    least = area / factor
    if area < np.pi * RESOLVED**2:  # it may be as small as a saturated object with the same ∫κ
        least = area * abs(shape.kappa) / MOST_KAPPA * np.exp(-np.hypot(INTEGRAL_ERROR, bias.area))
    deviations = OUTLINE * np.sqrt(np.einsum("ip,ij,jp->p", modes, covariance, modes, optimize=True))
    band = Band(points, np.hypot(deviations, bias.outline))
    return Errors(float(center), (float(least), float(area * factor))), band


def _with_conductivity(shape: Shape, deviation: float) -> Shape:
    """Where κ may be saturated, the data give only the contrast that the object has at least."""
    margin = np.hypot(KAPPA * deviation, KAPPA_ERROR)
    if abs(shape.kappa) + margin < MOST_KAPPA:
        return replace(shape, conductivity=float(conductivity_of(np.array(shape.kappa))))
    least = np.sign(shape.kappa) * max(abs(shape.kappa) - margin, 0)
    bound = "lower" if shape.kappa > 0 else "upper"
    return replace(shape, conductivity=float(conductivity_of(least)), bound=bound)
