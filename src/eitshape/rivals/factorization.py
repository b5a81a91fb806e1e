"""The factorization method: Brühl and Hanke, Inverse Problems 16, 2000.

A point z lies in an object if a dipole there makes data in the range of |V|^½. With the m × d matrix G of the
gradients ∇uᵢ(z) and the norm δ of the noise, the regularised test is

    indicator(z) = trace(GᵀG) / trace(Gᵀ(|V| + δI)⁻¹G).

The theory wants objects of one kind, and gives their support, not their contrast.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from eitshape.common.errors import InputError


def factorization(data: NDArray, solver: Any, noise: float, power: float = 2.0) -> NDArray:
    """The indicator spans decades, so the image is its logarithm, to a `power` that sharpens it."""
    if data.ndim != 2:
        raise InputError("the method factorization is for the matrix V, and not for electrodes")
    values, vectors = np.linalg.eigh((data + data.T) / 2)
    delta = noise * np.linalg.norm(data) * np.sqrt(2 / len(data))  # the spectral norm of symmetric noise
    if "factorization" not in solver.cache:
        solver.cache["factorization"] = solver.gradients(solver.centers)
    gradients = solver.cache["factorization"]
    energies = (np.tensordot(vectors.T, gradients, 1) ** 2).sum(axis=2)
    indicator = energies.sum(axis=0) / ((1 / (np.abs(values) + delta)) @ energies)
    kinds = np.sign(values / (np.abs(values) + delta) * (np.abs(values) > delta) @ energies)
    image = kinds * np.log(indicator / indicator.min()) ** power
    # The scale at which its linear data fit best.
    weighted = gradients * (image * solver.volumes * solver.background)[:, None]
    linear = np.tensordot(weighted, gradients, ((1, 2), (1, 2)))
    return image * np.vdot(linear, data) / (np.vdot(linear, linear) or 1.0)
