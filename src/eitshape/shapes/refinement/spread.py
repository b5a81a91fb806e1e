"""What the fit leaves open: the covariance of its parameters, carried to outlines, areas and contrasts.

The factors make the intervals hold 9 times in 10 on the rigs of the benchmark with seeds below 520.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from eitshape.arrays import Array
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import conductivity_of
from eitshape.shapes.problem import NonlinearData
from eitshape.shapes.refinement.covers import Cover
from eitshape.shapes.refinement.state import MOST_KAPPA, State
from eitshape.shapes.shape import Band, Errors, Shape
from eitshape.shapes.uncertainty import RESOLVED

WIDEST_STEP, WIDEST_KAPPA = 0.1, 0.5  # deviations that hold where the data say nothing
CENTER, AREA, OUTLINE = 1.85, 2.6, 1.15  # times the deviations of the fit
KAPPA = 1.645  # likewise
# Errors of the model, which the fit cannot see: of the centre, the relative area and the outline.
MODEL_ERRORS = {True: (0.002, 0.06, 0.007), False: (0.0015, 0.045, 0.005)}  # with electrodes, and without
DISPLACED = 1.2, 3.0, 0.7  # what a displacement of the electrodes adds, over itself
KAPPA_ERROR = 0.05


def spread_of(state: State) -> list[tuple[Shape, Errors, Band]]:
    limits = np.full(len(state.hessian), WIDEST_STEP)
    limits[state.starts] = WIDEST_KAPPA
    covariance = np.linalg.inv(state.hessian + np.diag(limits**-2))
    spreads = []
    for shape, cover, start in zip(state.shapes, state.covers, state.starts):
        own = slice(start + 1, start + 1 + cover.slopes.shape[1])
        errors, band = _of_outline(shape, cover, covariance[own, own], state.objective.data)
        spreads.append((_with_conductivity(shape, np.sqrt(covariance[start, start])), errors, band))
    return spreads


def _of_outline(shape: Shape, cover: Cover, covariance: Array, data: NonlinearData) -> tuple[Errors, Band]:
    of_model = np.hypot(MODEL_ERRORS[data.weighting is not None], data.displacement * np.array(DISPLACED))
    modes = block_diag(*(curve.modes for curve in cover.curves))
    points = as_points(np.concatenate([curve.z for curve in cover.curves]))
    lengths = np.concatenate([curve.lengths for curve in cover.curves])
    area = shape.region.area
    growths = modes @ lengths / area
    shifts = modes * lengths @ (points - shape.region.centroid.coords[0]) / area
    center = np.hypot(CENTER * np.sqrt(np.trace(shifts.T @ covariance @ shifts)), of_model[0])
    factor = np.exp(np.hypot(AREA * np.sqrt(growths @ covariance @ growths), of_model[1]))
    unresolved = min(area / (np.pi * RESOLVED[2] ** 2), 1)
    deviations = OUTLINE * np.sqrt(np.einsum("ip,ij,jp->p", modes, covariance, modes, optimize=True))
    band = Band(points, np.hypot(deviations, of_model[2]))
    return Errors(float(center), (float(unresolved * area / factor), float(area * factor))), band


def _with_conductivity(shape: Shape, deviation: float) -> Shape:
    """Where κ may be saturated, the data give only the contrast that the object has at least."""
    margin = np.hypot(KAPPA * deviation, KAPPA_ERROR)
    if abs(shape.kappa) + margin < MOST_KAPPA:
        return replace(shape, conductivity=float(conductivity_of(np.array(shape.kappa))))
    least = np.sign(shape.kappa) * max(abs(shape.kappa) - margin, 0)
    bound = "lower" if shape.kappa > 0 else "upper"
    return replace(shape, conductivity=float(conductivity_of(least)), bound=bound)
