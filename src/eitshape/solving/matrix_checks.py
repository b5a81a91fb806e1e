"""What a stack of V shows to be wrong with itself, before any image is made."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.limits import BALL_CURRENTS
from eitshape.forward.background import Fields
from eitshape.inverse.paper import split_data
from eitshape.shapes.outcome import Outcome

LOPSIDED = 0.5  # ‖V − Vᵀ‖ / ‖V‖; noise of 35 % gives as much
OUTSIDE = 0.03  # of ‖V‖², outside the range of S; beyond it the other dimension is tried
# The eigenvalues of F(1)⁻¹V lie below 1. They pass these only for objects that all but fill the body.
EIGENVALUE_RANGE = -30.0, 0.9
LOW_FREQUENCIES = 8  # currents, whose data hold little noise
NOT_FINITE = (
    "V holds NaN, an empty cell, an infinity or a value beyond any measurement. "
    "Every entry must be a finite number: check the file's format."
)
NOT_SYMMETRIC = (
    "V is far from symmetric, so it is mostly noise or not the paper's matrix. "
    "Check that its rows and columns have the same order of currents."
)
NO_DIFFERENCE = (
    "V is near F(1), so it may be F(σ) itself. Subtract it from F(1), the matrix of the empty body."
)
OTHER_UNITS = "No objects in this body give so large a V. Check its units: the background must have σ = 1."


def frobenius_norms(matrices: Array) -> Array:
    return np.sqrt(np.einsum("fij,fij->f", matrices, matrices))


def check_matrices(matrices: Array, norms: Array, fields: Fields) -> list[Outcome]:
    """A verdict for each frame. Where several faults show, the likeliest cause is named."""
    dimension = fields.medium.domain.dimension
    checks = [Outcome()] * len(matrices)
    for row in np.flatnonzero(_is_impossible(matrices, fields)):
        is_whole = np.linalg.norm(matrices[row] - fields.transfer) < np.linalg.norm(fields.transfer) / 2
        checks[row] = Outcome(reasons=[NO_DIFFERENCE if is_whole else OTHER_UNITS])
    for row in np.flatnonzero(frobenius_norms(matrices - matrices.swapaxes(1, 2)) > LOPSIDED * norms):
        checks[row] = Outcome(reasons=[NOT_SYMMETRIC])
    if fields.medium.is_papers:
        body = "ball" if dimension == 2 else "disk"
        reason = (
            f"V looks like that of the {body}. If it is, give --dimension {5 - dimension}, or use for_{body}."
        )
        for row in np.flatnonzero(fits_other_dimension(matrices, norms, dimension)):
            checks[row] = Outcome(reasons=[reason])
    return checks


def fits_other_dimension(matrices: Array, norms: Array, dimension: int) -> Array:
    """Some sizes suit both the disk and the ball. Then V lies nearly in the range of S for one of them."""
    m = matrices.shape[-1]
    if m % 2 or m not in BALL_CURRENTS:
        return np.zeros(len(matrices), bool)
    outside = split_data(matrices, norms, dimension)[2]
    if not (outside > OUTSIDE).any():
        return outside > OUTSIDE
    outside_other = split_data(matrices, norms, 5 - dimension)[2]
    return (outside > OUTSIDE) & (2 * outside_other < outside)


def _is_impossible(matrices: Array, fields: Fields) -> Array:
    """F(σ) = F(1) − V must be positive definite, and bounded."""
    background, low = fields.transfer, slice(LOW_FREQUENCIES)
    if fields.medium.currents is not None:  # their slowest combinations have the largest voltages
        modes = np.linalg.eigh(background)[1][:, ::-1][:, low]
        matrices, background = modes.T @ matrices @ modes, modes.T @ background @ modes
    whitener = np.linalg.inv(np.linalg.cholesky(background[low, low]))
    relative = whitener @ matrices[:, low, low] @ whitener.T
    eigenvalues = np.linalg.eigvalsh((relative + relative.swapaxes(1, 2)) / 2)
    return (eigenvalues[:, 0] <= EIGENVALUE_RANGE[0]) | (eigenvalues[:, -1] >= EIGENVALUE_RANGE[1])
