"""The paper's currents sin φ, cos φ, sin 2φ, …, each over √π, and their fields in the homogeneous disk.

The current cos kφ / √π has the field u = Re zᵏ / (k√π), and sin kφ / √π has the imaginary part.
"""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.medium import Medium

CHUNK = 8192  # quadrature points at a time, to bound the memory


def powers(z: Array, count: int) -> Array:
    """z⁰ … z^(count − 1) along a new first axis."""
    result = np.empty((count, *z.shape), dtype=complex)
    result[0] = 1
    for exponent in range(1, count):
        np.multiply(result[exponent - 1], z, out=result[exponent])
    return result


def current_densities(angles: Array, m: int) -> Array:
    """g₁ … g_m at these angles, along a new first axis."""
    waves = powers(np.exp(1j * angles), m // 2 + 1)[1:] / np.sqrt(np.pi)
    return sines_and_cosines(waves)


def sines_and_cosines(waves: Array) -> Array:
    """Splits complex waves along the first axis into the order of the currents: imaginary, then real."""
    return np.stack([waves.imag, waves.real], axis=1).reshape(2 * len(waves), *waves.shape[1:])


def background_gradients(z: Array, m: int) -> Array:
    """∇u₁ … ∇u_m as complex numbers uₓ + i·u_y, along a new first axis."""
    cosines = powers(z.conj(), m // 2) / np.sqrt(np.pi)
    return np.stack([1j * cosines, cosines], axis=1).reshape(m, *z.shape)


def combined_gradients(z: Array, coefficients: Array) -> Array:
    """Returns the `background_gradients` of combinations of the currents, at points along one axis."""
    series = (coefficients[1::2] + 1j * coefficients[::2]).T / np.sqrt(np.pi)
    chunks = np.array_split(z.conj(), 1 + len(z) // CHUNK)
    return np.hstack([series @ powers(chunk, series.shape[1]) for chunk in chunks])


def linear_data(z: Array, weighted_kappa: Array, m: int) -> Array:
    """S(κ)ᵢⱼ = ∫ κ ∇uᵢ·∇uⱼ by a quadrature with points z and weights times κ."""
    data = np.zeros((m, m))
    for start in range(0, len(z), CHUNK):
        gradients = background_gradients(z[start : start + CHUNK], m)
        data += ((gradients * weighted_kappa[start : start + CHUNK]) @ gradients.conj().T).real
    return data


def wall_densities(medium: Medium, points: Array, m: int) -> Array:
    """Returns the medium's currents g₁ … g_m at points of its wall."""
    if medium.currents is None:
        return _trigonometric_densities(medium, points, m)
    coefficients = medium.currents.coefficients
    chunks = np.array_split(points, 1 + len(points) // CHUNK)
    return np.hstack(
        [coefficients.T @ _trigonometric_densities(medium, chunk, len(coefficients)) for chunk in chunks]
    )


def _trigonometric_densities(medium: Medium, points: Array, m: int) -> Array:
    """Returns sines and cosines of the arc length, or on an arc its cosines."""
    along = (medium.domain.wall_positions(points) - medium.start) % medium.domain.perimeter
    if medium.arc is None:
        return current_densities(2 * np.pi * along / medium.length, m) * np.sqrt(2 * np.pi / medium.length)
    waves = np.cos(np.outer(np.arange(1, m + 1), np.pi * along / medium.arc))
    return np.sqrt(2 / medium.arc) * waves * (along < medium.arc)
