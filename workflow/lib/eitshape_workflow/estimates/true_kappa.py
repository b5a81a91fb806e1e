"""The κ_true with S(κ_true) = V, for the nonlinear data of one disk or of a centred ring.

Either is a sum of constants on nested disks, since the data of a centred disk of radius ρ are ρ²ᵏ/k in the
linear model, and V is a power series in such terms.
"""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.closed_forms import centring_shift, concentric_radius
from eitshape.geometry.mesh import as_points
from eitshape.geometry.quadrature import disk_quadrature, gauss
from eitshape.inverse import zernike
from eitshape.inverse.moments import reduction
from eitshape_workflow.estimates.waves import radial_projection

TERMS = 100  # of each power series; enough for contrasts from 0.1 to 10
NEGLIGIBLE = 1e-10  # a term's height times its radius; its data are of the order of that, times the radius


@dataclass(frozen=True, eq=False)
class NestedDisks:
    """The sum of the `heights`, each on its own disk. The disks come largest first."""

    centers: Array
    radii: Array
    heights: Array

    @classmethod
    def of(cls, centers: Array, radii: Array, heights: Array) -> "NestedDisks":
        """Sorts the terms of a series, and drops the negligible ones."""
        order = np.argsort(-radii)
        kept = order[(np.abs(heights) * radii)[order] > NEGLIGIBLE]
        return cls(centers[kept], radii[kept], heights[kept])

    @property
    def norm(self) -> float:
        areas = -np.diff(np.pi * self.radii**2, append=0)
        return float(np.sqrt(areas @ np.cumsum(self.heights) ** 2))

    def values(self, z: Array) -> Array:
        return (np.abs(np.subtract.outer(z, self.centers)) < self.radii) @ self.heights

    def projection(self, m: int) -> Array:
        """Returns the Zernike coefficients of Πκ, by quadratures that are exact for them."""
        if not self.centers.any():
            squares, weights = gauss(m // 4 + 1)
            masses = np.outer(np.pi * self.radii**2 * self.heights, weights)
            return radial_projection(np.outer(self.radii**2, squares).ravel(), masses.ravel(), m)
        z, weights = disk_quadrature(0, 1, m)
        points = self.centers[:, None] + np.outer(self.radii, z)
        masses = np.outer(self.radii**2 * self.heights, weights)
        return zernike.project(as_points(points.ravel()), masses.ravel(), m)


def of_disk(center: complex, radius: float, conductivity: float) -> NestedDisks:
    """Returns 2 Σ (−1)ᵏ⁻¹ μᵏ on the images of the disks of radius ρᵏ, under the map that decentres ρ."""
    shift, k = centring_shift(center, radius), np.arange(1, TERMS)
    radii = concentric_radius(center, radius) ** k
    scales = 1 / (1 - (shift * radii) ** 2)
    centers = shift * (1 - radii**2) * scales * np.exp(1j * np.angle(center))
    return NestedDisks.of(centers, radii * (1 - shift**2) * scales, -2 * (-_contrast(conductivity)) ** k)


def of_ring(inner: float, outer: float, conductivity: float) -> NestedDisks:
    """Returns κ_true from the power series of k times V at the frequency k.

    That is 2G/(1 + G), with G = μx(1 − q)/(1 − μ²q), x = outer²ᵏ and q = (inner/outer)²ᵏ.
    """
    contrast, j = _contrast(conductivity), np.arange(TERMS)
    factor = np.append(contrast, (contrast**2 - 1) * contrast ** (2 * j[:-1] + 1))  # of x, in the powers of q
    coefficients = [2 * factor]
    for _ in j[1:]:
        coefficients.append(-np.convolve(coefficients[-1], factor)[:TERMS])
    radii = np.outer(outer ** (j + 1), (inner / outer) ** j).ravel()
    return NestedDisks.of(np.zeros(len(radii)), radii, np.ravel(coefficients))


def share_outside_range(data: Array) -> float:
    """Returns the least ‖V − S(κ)‖ / ‖V‖ over all κ. Unless it is 0, no κ_true exists."""
    onto_range, flat = reduction(len(data)), data.ravel()
    return float(np.linalg.norm(flat - onto_range.T @ (onto_range @ flat)) / np.linalg.norm(flat))


def _contrast(conductivity: float) -> float:
    return (conductivity - 1) / (conductivity + 1)
