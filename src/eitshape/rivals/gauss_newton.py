"""The iteratively regularised Gauss-Newton method of Bakushinskii, with the full forward model.

log(σ/σ₀) = Bc, where the columns of B are Gaussian bumps, so ‖c‖² is a smoothness prior. Each step minimises
the linearised ‖V(c) − V‖² + α‖c‖². α falls from step to step, down to the one that
maximises the marginal likelihood.
"""

from typing import Any

import numpy as np
import scipy  # its parts load on first use
from numpy.typing import NDArray

from eitshape.rivals.pixels import check_plane, distinct_values

ALPHAS = np.logspace(-9, 0, 91)  # over the largest eigenvalue
FIRST_ALPHA, REDUCTION = 1e-2, 0.1  # over the largest eigenvalue, and from one step to the next
STALLED = 0.99  # of the residual; a step that leaves more is the last
REACH = 3.0  # widths, beyond which a bump is cut off
HALVINGS = 4  # of a step that does not lower the residual


def gauss_newton(data: NDArray, solver: Any, noise: float, steps: int = 7, width: float = 0.05) -> NDArray:
    """`width` is the bumps' standard deviation, in radii."""
    check_plane(solver, "gauss_newton")
    if ("gauss_newton", width) not in solver.cache:
        solver.cache["gauss_newton", width] = _bumps(
            solver.centers, width * np.ptp(solver.points, axis=0).max() / 2
        )
    basis, background = solver.cache["gauss_newton", width], solver.background
    distinct = distinct_values(data)
    deviation = noise * float(np.linalg.norm(data)) / np.sqrt(data.size)  # of each entry

    def sigma(coefficients: NDArray) -> NDArray:
        return background * np.exp(basis @ coefficients)

    def residual_of(coefficients: NDArray) -> NDArray:
        return distinct @ (data - solver.forward(sigma(coefficients))).ravel()

    coefficients = np.zeros(basis.shape[1])
    residual = residual_of(coefficients)
    for step in range(steps):
        size = float(np.linalg.norm(residual))
        jacobian = distinct @ (basis.T @ solver.jacobian(sigma(coefficients)).T).T
        aim = _regularised(
            jacobian, residual + jacobian @ coefficients, FIRST_ALPHA * REDUCTION**step, deviation
        )
        for halving in range(HALVINGS):
            trial = coefficients + (aim - coefficients) / 2**halving
            if np.linalg.norm(left := residual_of(trial)) < size:
                coefficients, residual = trial, left
                break
        if np.linalg.norm(residual) > STALLED * size:
            break
    return 2 * np.tanh(basis @ coefficients / 2)  # κ = 2(σ − σ₀)/(σ + σ₀)


def _regularised(matrix: NDArray, data: NDArray, least: float, deviation: float) -> NDArray:
    values, vectors = np.linalg.eigh(matrix @ matrix.T)
    alphas, spectrum = values[-1] * ALPHAS[:, None], data @ vectors
    variances = deviation**2 * (1 + np.maximum(values, 0) / alphas)
    likeliest = (spectrum**2 / variances + np.log(variances)).sum(axis=1).argmin()
    alpha = values[-1] * max(ALPHAS[likeliest], least)
    return vectors @ (spectrum / (values + alpha)) @ matrix


def _bumps(centers: NDArray, width: float) -> Any:
    """(cells, bumps), a partition of unity."""
    nodes = np.unique(np.round(centers / (1.5 * width)), axis=0) * 1.5 * width
    of_centers, of_nodes = scipy.spatial.KDTree(centers), scipy.spatial.KDTree(nodes)
    pairs = of_centers.sparse_distance_matrix(of_nodes, REACH * width, output_type="ndarray")
    bumps = scipy.sparse.csr_array((np.exp(-0.5 * (pairs["v"] / width) ** 2), (pairs["i"], pairs["j"])))
    return scipy.sparse.diags_array(1 / bumps.sum(axis=1)) @ bumps
