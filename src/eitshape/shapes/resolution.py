"""How far apart two things must be for an image to show them as two."""

import numpy as np

from eitshape.shapes.evidence import Evidence

# Over the deviation of the point spread function, in a sharp image and in a blurred one, for which it is the
# full width at half maximum. Of simulated pairs of rods, none with a gap beyond 0.8 of it was listed as one.
WIDTHS = {True: 1.4, False: 2.355}


def resolution_at(point: int, evidence: Evidence, sharp: bool, smoothing: float = 1.0) -> float:
    """The width of the point spread function at a lattice point, in the direction in which it is widest.

    That function is the correlation between the filtered data of this point and those of another, as in
    sLORETA (Pascual-Marqui, 2002). It is taken to be Gaussian, so the nearest neighbours give its width.
    `smoothing` is the image's α over that of the evidence.
    """
    lattice = evidence.lattice
    around = lattice.neighbours[:, point]
    filtered = evidence.whitened(evidence.responses[around]) * evidence.weights(1 / smoothing)
    filtered /= np.linalg.norm(filtered, axis=1, keepdims=True) + np.finfo(float).tiny
    others = around != point
    correlations = filtered[others] @ filtered[len(around) // 2]
    distances = np.linalg.norm(lattice.points[around[others]] - lattice.points[point], axis=1)
    decays = np.sqrt(-2 * np.log(correlations.clip(np.finfo(float).eps, 1 - np.finfo(float).eps)))
    return float(min(WIDTHS[sharp] * (distances / decays).max(initial=0), 2.0))
