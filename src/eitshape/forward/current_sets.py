"""Makes sets of currents: from densities along the wall, as dipoles, and focused on a region.

Each function returns their coefficients in the medium's trigonometric currents.
"""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.forward.background import fields_in
from eitshape.geometry.currents import UNRESOLVED_SHARE, power_beyond
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import as_points
from eitshape.geometry.quadrature import disk_quadrature

SAMPLES = 2**15  # of a density, along the part of the wall that carries currents
WAVES = 512  # trigonometric currents in a series
ROUNDED_MEAN = 1e-3  # of the mean of |g|; a table that is typed with three digits is so far off
LEAST_INDEPENDENT = 1e-6  # of a current's norm, that must lie outside the span of those before it
NEGLIGIBLE = 1e-13  # of a current's norm, for the coefficients at the end of its series
FOCUS_WAVES = 128  # among whose combinations the focused currents are sought, or 2m if that is more
FOCUS_DEGREE = 96  # of the quadrature on the region
TIE_BREAK = 1e-9  # of the largest eigenvalue


def sample_positions(medium: Medium) -> Array:
    """Returns evenly spaced places on the wall or its arc, as shares of the perimeter."""
    along = (np.arange(SAMPLES) + 0.5) / SAMPLES
    return (medium.start_share + along * medium.length / medium.domain.perimeter) % 1


def from_densities(medium: Medium, densities: Array) -> Array:
    """Expands densities at the `sample_positions`, in the user's units. Unsound currents are refused."""
    _check_means(medium, densities)
    coefficients = _series_of(densities, on_arc=medium.arc is not None)
    coefficients *= np.sqrt(medium.length * medium.domain.radius)
    lost = power_beyond(coefficients)[WAVES]
    if lost.max() > UNRESOLVED_SHARE:
        raise InputError(
            f"current {lost.argmax() + 1} has details that are too fine: {lost.max():.0%} of its power lies "
            f"beyond the first {WAVES} trigonometric currents. Make it wider or smoother"
        )
    _check_independent(coefficients[:WAVES])
    return _without_negligible_end(coefficients[:WAVES])


def dipoles(medium: Medium, m: int, width: float | None = None) -> Array:
    """Returns the differences of neighbours among m + 1 evenly spaced bumps, each with the norm 1.

    A bump is cos² over its `width`, in radii. By default the bumps touch. With only m of them around the
    wall, their m differences would sum to zero.
    """
    spacing = medium.length / (m + 1)
    width = width or spacing
    if width > medium.length / 2:
        most = medium.length * medium.domain.radius / 2
        raise InputError(f"width: a bump may cover half of the wall or of its arc, which is {most:.3g}")
    along = (np.arange(SAMPLES) + 0.5) / SAMPLES * medium.length
    if medium.arc is None:
        offsets = np.subtract.outer(spacing * np.arange(m + 1) + medium.length / 2, along)
        offsets = offsets % medium.length - medium.length / 2
    else:
        offsets = np.subtract.outer(np.linspace(width / 2, medium.length - width / 2, m + 1), along)
    bumps = np.cos(np.pi * np.clip(offsets / width, -0.5, 0.5)) ** 2
    bumps /= bumps.sum(axis=1, keepdims=True)
    coefficients = from_densities(medium, bumps[:-1] - bumps[1:])
    return coefficients / np.linalg.norm(coefficients, axis=0)


def focused(medium: Medium, m: int, center: complex, radius: float) -> Array:
    """Returns the m orthonormal currents that see a disk best: the leading eigenvectors of S(1_disk).

    This is Isaacson's distinguishability, linearised. The disk is in unit coordinates, and may pass the wall.
    """
    count = max(FOCUS_WAVES, 2 * m)
    places, weights = disk_quadrature(center, radius, FOCUS_DEGREE)
    is_inside = medium.domain.contains(as_points(places))
    points = as_points(places[is_inside])
    roots = np.sqrt(weights[is_inside] * medium.conductivity(points))
    gradients = (fields_in(medium, count).gradients(points) * roots[:, None, None]).reshape(-1, count)
    data = gradients.T @ gradients
    # On the disk every eigenvalue is double, and the last may be lost in rounding. A slight preference for
    # the earlier waves then chooses among the eigenvectors, where else the processor would.
    preference = TIE_BREAK * np.linalg.norm(data, 2) / np.arange(1, count + 1)
    leading = np.linalg.eigh(data + np.diag(preference))[1][:, ::-1][:, :m]
    signs = np.sign(np.sqrt(np.arange(count, 0, -1)) @ leading**3)
    return _without_negligible_end(leading * signs)


def _series_of(densities: Array, on_arc: bool) -> Array:
    """Returns the coefficients for a wall or an arc of length 1, by the midpoint rule."""
    if on_arc:  # the cosine series is the Fourier series of the even extension
        densities = np.hstack([densities, densities[:, ::-1]])
    count = densities.shape[1]
    frequencies = np.arange(1, count // 2)
    waves = np.fft.rfft(densities)[:, frequencies] * np.exp(-1j * np.pi * frequencies / count)
    waves *= np.sqrt(2) / count
    return waves.real.T if on_arc else np.stack([-waves.imag, waves.real], axis=2).reshape(len(waves), -1).T


def _check_means(medium: Medium, densities: Array) -> None:
    sizes, means = np.abs(densities).mean(axis=1), np.abs(densities.mean(axis=1))
    for number in np.flatnonzero(sizes == 0) + 1:
        raise InputError(f"current {number} is zero everywhere{' on the arc' if medium.arc else ''}")
    # The midpoint rule misses a mean by at most the total variation over the number of samples.
    sampling_error = np.abs(np.diff(densities)).sum(axis=1) / SAMPLES
    for place in np.flatnonzero(means > np.maximum(sampling_error, ROUNDED_MEAN * sizes)):
        raise InputError(
            f"current {place + 1} does not have mean zero{' on the arc' if medium.arc else ''}: its mean is "
            f"{densities[place].mean():.3g}, or {100 * means[place] / sizes[place]:.3g} % of its mean size. "
            "As much current must leave the body as enters it"
        )


def _check_independent(coefficients: Array) -> None:
    normalised = coefficients / np.linalg.norm(coefficients, axis=0)

    def is_dependent(count: int) -> bool:
        return bool(np.linalg.svd(normalised[:, :count], compute_uv=False)[-1] < LEAST_INDEPENDENT)

    m = normalised.shape[1]
    if is_dependent(m):
        first = next(count for count in range(2, m + 1) if is_dependent(count))
        raise InputError(
            f"the currents are linearly dependent: current {first} is a combination of those before it, or "
            "nearly so. Leave it out, or choose currents that differ more"
        )


def _without_negligible_end(coefficients: Array) -> Array:
    is_needed = (np.abs(coefficients) > NEGLIGIBLE * np.linalg.norm(coefficients, axis=0)).any(axis=1)
    last_pair = np.flatnonzero(is_needed)[-1] // 2
    return np.ascontiguousarray(coefficients[: 2 * last_pair + 2])
