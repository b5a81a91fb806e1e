"""Complex values: the part that is imaged, and the weighted difference of two frequencies."""

import numpy as np

from eitshape.common.arrays import Array


def with_part(frames: Array, reference: Array, part: str) -> Array:
    """Frames whose change in phase with the reference is that part of the change of these."""
    return frames if part == "real" else reference - 1j * (frames - reference)


def without_common_factor(frames: Array, reference: Array) -> Array:
    """Divides each frame by a = U₁ᴴU₂ / U₁ᴴU₁, which is how the background differs between two frequencies.

    This is the weighted difference of Seo et al., doi:10.1088/0967-3334/29/8/006.
    """
    known = np.isfinite(frames) & np.isfinite(reference)
    first, second = np.where(known, reference, 0), np.where(known, frames, 0)
    with np.errstate(all="ignore"):
        factors = (first.conj() * second).sum(axis=1) / (np.abs(first) ** 2).sum(axis=1)
        return frames / factors[:, None]
