"""The Cayley transform of the data, T = V(I − KV/2)⁻¹ with K = F(1)⁻¹.

It takes out the reflections between the objects and the wall. For one disk in the unit disk, anywhere and of
any contrast, T = S(κ*) in the limit of many currents.
"""

import numpy as np

from eitshape.common.arrays import Array

LARGEST = 1.1  # eigenvalue of KV that is transformed as it is; a conductivity gives less than 1


def cayley(data: Array, background: Array) -> Array:
    """For one V or a stack, and F(1). The antisymmetric part is noise, and is passed on unchanged."""
    if np.iscomplexobj(data):
        symmetric = (data + data.swapaxes(-1, -2)) / 2
        # V(I − KV/2)⁻¹ = F(1)(F(1) − V/2)⁻¹V. The pseudo-inverse lets data that no body gives pass too.
        return data - symmetric + background @ np.linalg.pinv(background - symmetric / 2) @ symmetric
    resistances, modes = np.linalg.eigh(background)
    root, inverse_root = modes * np.sqrt(resistances), modes / np.sqrt(resistances)
    symmetric = (data + data.swapaxes(-1, -2)) / 2
    values, vectors = np.linalg.eigh(inverse_root.T @ symmetric @ inverse_root)
    values = np.minimum(values, LARGEST)
    vectors = root @ vectors
    return data + (vectors * (values**2 / (2 - values))[..., None, :]) @ vectors.swapaxes(-1, -2)
