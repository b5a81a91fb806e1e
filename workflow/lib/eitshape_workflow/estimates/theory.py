"""The paper's a priori estimates, as printed, and the test problem on which they are measured."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import as_complex, as_points
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse import zernike
from eitshape.inverse.moments import row_exponents

CENTER, RADIUS = 0.3 + 0.3j, 0.25
LOOP = 0.4, 0.6  # the radii of the ready shape
TOTAL_POWER = 2  # of the bump on which the total error is measured


def claimed_eigenvalues(m: int) -> Array:
    """4 / ((2j + 1)π) for each basis function of degree j, falling."""
    a, b, _ = row_exponents(m)
    return np.sort(4 / ((2 * (a + b) + 1) * np.pi))[::-1]


def regularisation_bound(alpha: Array, noise: float, eigenvalues: Array, data_norm: float) -> Array:
    """√h_δ(α), the paper's bound on ‖Πκ − κ_r‖."""
    largest, least = eigenvalues.max(), eigenvalues.min()
    terms = (alpha / least) ** 2 + noise**2 + (4 + 2 * alpha / least) * noise
    return data_norm * np.sqrt(largest * terms) / (least + alpha)


def corrected_bound(alpha: Array, noise: float, eigenvalues: Array, data_norm: float) -> Array:
    """Returns that bound with a difference in its cross term, where the paper has a sum."""
    largest, least = eigenvalues.max(), eigenvalues.min()
    return data_norm * np.sqrt(largest) * (alpha / least + noise) / (least + alpha)


def hilbert_asymptote(m: Any) -> Any:
    """Returns 2/π times the asymptotic least eigenvalue of the Hilbert matrix of order m/2."""
    return 2 / np.pi * 2**3.75 * np.pi**1.5 * np.sqrt(m / 2) * (1 + np.sqrt(2)) ** (-2.0 * m)


def fitted_slope(x: Array, y: Array) -> float:
    """The exponent of the power law that fits best."""
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def bump(points: Array, power: int) -> Array:
    """κ = (1 − |z − c|²/R²)₊ᵖ, which lies in Hˢ for s < p + ½."""
    height = 1 - np.abs(as_complex(points) - CENTER) ** 2 / RADIUS**2
    return np.where(height > 0, height**power, 0)


def bump_norm(power: int) -> float:
    return RADIUS * np.sqrt(np.pi / (2 * power + 1))


def bump_projection(power: int | Sequence[int], m: int) -> Array:
    """The Zernike coefficients of Πκ, by an exact quadrature. Several powers give a row each."""
    z, weights = disk_quadrature(CENTER, RADIUS, m + 2 * int(np.max(power)))
    kappa = bump(as_points(z), 1) ** np.array(power)[..., None]
    return zernike.project(as_points(z), weights * kappa, m)


def claimed_noise_term(m: Any, noise: Any) -> Any:
    """Returns the factor of ‖V‖ that stands for α and the noise in the paper's final estimate."""
    return (2 * m - 3) * np.sqrt(np.pi * noise) / (1 + noise)


def final_estimate(rows: pd.DataFrame) -> pd.Series:
    """The paper's last estimate, Remark 3.3. Its terms in m and h have no constants, and are as measured."""
    data_norms = [np.linalg.norm(zernike.linear_data_of(bump_projection(TOTAL_POWER, m))) for m in rows.m]
    in_noise = claimed_noise_term(rows.m, rows.noise) * data_norms
    return rows.projection + rows.discretisation + in_noise
