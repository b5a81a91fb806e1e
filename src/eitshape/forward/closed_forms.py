"""V without a mesh, for concentric layers and for any one disk.

A concentric disk of radius ρ gives the diagonal 2qρ²ᵏ / (k (1 + qρ²ᵏ)), with q = (σ − 1)/(σ + 1).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.currents import current_densities, powers

DECAY = 20  # the series is cut where ρᵏ has fallen to e⁻²⁰, and so its terms to rounding


def concentric_layers(radii: Sequence[float], conductivities: Sequence[float], m: int) -> Array:
    """V by separation of variables. Layer j has conductivity j and reaches out to radius j; then comes 1."""
    k = np.arange(1, m // 2 + 1)
    # In a layer u = rᵏ − reflected·r⁻ᵏ; `reflected` is carried outwards from interface to interface.
    reflected = np.zeros(len(k))
    for radius, inner, outer in zip(radii, conductivities, [*conductivities[1:], 1.0]):
        local = reflected / radius ** (2 * k)
        ratio = inner / outer * (1 + local) / (1 - local)
        reflected = (ratio - 1) / (ratio + 1) * radius ** (2 * k)
    return np.diag(np.repeat(2 * reflected / (k * (1 + reflected)), 2))


def centring_shift(center: complex, radius: float) -> float:
    """Returns how far from the origin the point lies that goes there when a Möbius map centres a disk."""
    distance = abs(center)
    spread = 1 + distance**2 - radius**2
    return 2 * distance / (spread + np.sqrt(spread**2 - 4 * distance**2))


def concentric_radius(center: complex | Array, radius: float) -> Array:
    """Returns a disk's radius once a Möbius map has centred it, or 1 if it reaches the wall."""
    inversive_distance = np.maximum((1 + radius**2 - np.abs(center) ** 2) / (2 * radius), 1)
    return np.exp(-np.arccosh(inversive_distance))


def eccentric_disk(center: complex, radius: float, conductivity: Any, m: int) -> Array:
    """V for any disk. A Möbius map makes it concentric, and leaves the Dirichlet energy unchanged."""
    shift, image_radius = centring_shift(center, radius), concentric_radius(center, radius)
    pole = shift * np.exp(1j * np.angle(center))
    count = int(np.ceil(-DECAY / np.log(image_radius))) + 1
    samples = 2 * int(np.ceil((count + m + DECAY) * (1 + shift) / (1 - shift)))
    angles = 2 * np.pi * np.arange(samples) / samples
    z = np.exp(1j * angles)
    waves = powers((z - pole) / (1 - pole.conjugate() * z), count + 1)[1:] / np.sqrt(np.pi)
    coefficients = current_densities(angles, m) @ waves.T * (2 * np.pi / samples)
    concentric = np.diag(concentric_layers([float(image_radius)], [conductivity], 2 * count))[::2]
    waves_as_real = np.hstack([coefficients.real, coefficients.imag])
    return (waves_as_real * np.tile(concentric, 2)) @ waves_as_real.T


def concentric_ball(radius: float, conductivity: float, m: int) -> Array:
    """On the unit ball, where a field of degree l is rˡ + reflected · r^(−l−1) outside the object."""
    degrees = np.sqrt(np.arange(1, m + 1)).astype(int)
    reflected = (
        degrees * (1 - conductivity) * radius ** (2 * degrees + 1) / (degrees * (conductivity + 1) + 1)
    )
    return np.diag(1 / degrees - (1 + reflected) / (degrees - (degrees + 1) * reflected))
