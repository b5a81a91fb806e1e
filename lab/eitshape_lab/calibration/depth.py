"""Tells a long body from a flat one.

Around an electrode the potential falls as 1/r in 3D, and as −log r in 2D.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_complex
from eitshape_lab.calibration.fit import value_scales
from eitshape_lab.calibration.reading import centred
from eitshape_lab.electrodes.setup import Setup

LONG = 0.3  # the share of the largest values that falls as 1/r, from which a body is long
MISS_QUANTILE = 0.8  # of the values; a bad electrode must not spoil a good model


@dataclass(frozen=True)
class Depth:
    long: bool = False
    miss: float = 0.0  # relative, of the best homogeneous body of any depth


def long_body_grids(setup: Setup) -> Array:
    """The values of the kernel 1/r, of a contact impedance, and two that an object at the centre adds."""
    points = setup.electrodes.domain.wall_points(setup.arcs.centers)
    z, own = as_complex(points), np.eye(len(points))
    kernels = [1 / (cdist(points, points) + own), own, *(np.outer(z**k, z.conj() ** k).real for k in (1, 2))]
    return np.array([setup.grid.read(setup.drive.T @ kernel, setup.measure) for kernel in kernels])


def depth_of(setup: Setup, grid: Array, expected: Array) -> Depth:
    """By regression of the measured grid on the flat model's and on that of the kernel 1/r."""
    known = np.isfinite(grid) & ~(setup.driven & setup.by_pairs)
    if known.sum() < len(setup.electrodes):
        return Depth()
    grids = [expected, *long_body_grids(setup)]
    scales = value_scales(setup, expected, known)[known]
    terms = np.array([centred(setup, item, known)[known] for item in grids]) / scales
    values = centred(setup, grid, known)[known] / scales
    parts = np.linalg.lstsq(terms.T, values)[0][:, None] * terms
    largest = scales >= np.quantile(scales, MISS_QUANTILE)
    share = parts[1, largest] @ values[largest] / (values[largest] @ values[largest])
    homogeneous = terms[:3] if share > 0 else terms[[0, 2]]
    misses = values - np.linalg.lstsq(homogeneous.T, values)[0] @ homogeneous
    return Depth(bool(share > LONG), float(np.quantile(np.abs(misses), MISS_QUANTILE)))
