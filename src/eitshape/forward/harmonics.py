"""The currents on the unit ball: orthonormal real spherical harmonics Y of degree l = 1 … L.

Within a degree the orders run from −l to l, negative ones are sines, and there is no Condon-Shortley sign.
The current Y has the field u = rˡY/l.
"""

from collections.abc import Iterator
from math import isqrt

import numpy as np

from eitshape.common.arrays import Array

STEP = 1e-5  # radii; it balances rounding and truncation in a central difference


def highest_degree(m: int) -> int:
    return isqrt(m + 1) - 1


def solid_harmonics(points: Array, highest: int) -> Iterator[Array]:
    """rˡY at points (…, 3), for each l from 0, with the orders along a new first axis."""
    x, y, z = np.moveaxis(points, -1, 0)
    squares, waves = x * x + y * y + z * z, [np.ones(x.shape, complex)]
    # The factors of the waves (x + iy)ᵏ, for k = 0 … l, by the recurrence of the Legendre functions.
    earlier, latest = np.zeros((0, *x.shape)), np.full((1, *x.shape), (4 * np.pi) ** -0.5)
    yield latest
    for degree in range(1, highest + 1):
        k = np.arange(degree).reshape(-1, *[1] * x.ndim)
        factors = latest * z
        factors[:-1] -= (
            np.sqrt(((degree - 1) ** 2 - k[:-1] ** 2) / (4 * (degree - 1) ** 2 - 1)) * squares * earlier
        )
        factors *= np.sqrt((4 * degree**2 - 1) / (degree**2 - k**2))
        earlier, latest = latest, np.concatenate([factors, np.sqrt(1 + 0.5 / degree) * latest[-1:]])
        waves.append(waves[-1] * (x + 1j * y))
        turning = np.sqrt(2) * latest[1:] * np.array(waves[1:])
        yield np.concatenate([turning.imag[::-1], latest[:1], turning.real])


def background_fields(points: Array, m: int) -> Array:
    """(points, m)"""
    _, *harmonics = solid_harmonics(points, highest_degree(m))
    return np.vstack([values / degree for degree, values in enumerate(harmonics, start=1)]).T


def background_slopes(points: Array, m: int) -> Array:
    """(points, 3, m), by central differences. The fields are polynomials, so these are good to about 1e-9."""
    steps = STEP * np.eye(3)
    slopes = [background_fields(points + step, m) - background_fields(points - step, m) for step in steps]
    return np.stack(slopes, axis=1) / (2 * STEP)
