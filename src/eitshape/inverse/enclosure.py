"""Finds where a disk inside the objects can lie, by the monotonicity of Harrach and Ullrich.

If a disk B lies within objects that are all conductive, then V − c S(1_B) is positive semidefinite, for a c
that follows from their least contrast. So the measured V, less c S(1_B), is within the noise of such a
matrix. For resistive objects the same holds of −V. docs/findings.md has the proof.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import TypeAlias

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.forward.background import Fields
from eitshape.forward.closed_forms import concentric_radius
from eitshape.forward.currents import powers
from eitshape.geometry.domain import Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh, as_complex, as_points
from eitshape.geometry.quadrature import disk_quadrature

Disks: TypeAlias = tuple[Array, float]  # complex centres, and their one radius
HALVINGS = 4  # of the squares of centres, whose half diagonal is at first half the radius of the disks
QUARTERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
CHUNK_ENTRIES = 2**18  # of the matrices that are tested at a time
ELEMENT_DEGREE = 15  # of the quadrature on a disk, for fields that have no closed form


def distance_to_semidefinite(matrices: Array) -> Array:
    """Returns the Frobenius distance of each matrix from the symmetric, positive semidefinite ones."""
    symmetric = (matrices + matrices.swapaxes(-1, -2)) / 2
    negative = np.minimum(np.linalg.eigvalsh(symmetric), 0)
    return np.sqrt(np.sum(negative**2, axis=-1) + np.sum((matrices - symmetric) ** 2, axis=(-1, -2)))


@dataclass(frozen=True, eq=False)
class DiskTest:
    """Tells which disks the data allow inside the objects. `data` is V, or −V for resistive objects."""

    fields: Fields
    data: Array
    data_error: float  # a bound on the Frobenius norm of the error in `data`
    conductivity: float  # of the objects, or any between that and 1

    def __call__(self, centers: Array, radius: float) -> Array:
        passes = np.empty(len(centers), bool)
        step = max(CHUNK_ENTRIES // self.data.size, 1)
        for start in range(0, len(centers), step):
            chunk = slice(start, start + step)
            constants = monotonicity_constants(self.fields.medium, self.conductivity, centers[chunk], radius)
            least_data = constants[:, None, None] * disk_data(self.fields, centers[chunk], radius)
            passes[chunk] = distance_to_semidefinite(self.data - least_data) <= self.data_error
        return passes


def monotonicity_constants(medium: Medium, conductivity: float, centers: Array, radius: float) -> Array:
    """Returns for each disk B a c with ±V ⪰ c S(1_B), if B lies in objects of at least this contrast.

    In the unit disk the V of B alone is known, which gives up to twice the constant that holds in any body.
    """
    if not medium.is_unit_disk:
        return np.full(len(centers), 1 - 1 / conductivity if conductivity > 1 else 1 - conductivity)
    contrast = (conductivity - 1) / (conductivity + 1)
    return 2 * abs(contrast) / (1 + max(contrast, 0) * concentric_radius(centers, radius) ** 2)


def disk_data(fields: Fields, centers: Array, radius: float) -> Array:
    """Returns S(1_B) for the disk B around each complex centre."""
    if fields.medium.is_papers:
        return _closed_form(centers, radius, fields.m)
    offsets, weights = disk_quadrature(0, radius, ELEMENT_DEGREE)
    points = as_points(np.add.outer(centers, offsets).ravel())
    roots = np.sqrt(np.tile(weights, len(centers)) * fields.medium.conductivity(points))
    gradients = (fields.gradients(points) * roots[:, None, None]).reshape(len(centers), -1, fields.m)
    return gradients.swapaxes(1, 2) @ gradients


def _closed_form(centers: Array, radius: float, m: int) -> Array:
    """Expands zᵃ in the powers of z − centre, which are orthogonal on the disk, to get ∫ zᵃz̄ᵇ / π."""
    exponents = np.arange(m // 2)
    binomials = np.array([[comb(a, k) for k in range(m // 2)] for a in range(m // 2)], float)
    norms = radius ** (exponents + 1) / np.sqrt(exponents + 1)
    gaps = np.maximum(np.subtract.outer(exponents, exponents), 0)
    expansions = powers(centers, m // 2).T[:, gaps] * (binomials * norms)
    moments = expansions @ expansions.conj().swapaxes(1, 2)
    data = np.empty((len(centers), m, m))
    data[:, ::2, ::2] = data[:, 1::2, 1::2] = moments.real
    data[:, ::2, 1::2] = moments.imag
    data[:, 1::2, ::2] = -moments.imag
    return data


def covering_disks(passes: Callable[[Array, float], Array], domain: Domain, radius: float) -> list[Disks]:
    """Returns disks that cover every disk of this radius r which lies in the body and passes with all in it.

    It is a branch and bound over squares of centres. If a square has the half diagonal d, then each disk with
    its centre there lies between the disks of radius r − d and r + d around the square's middle.
    """
    count = int(np.ceil(2 * np.sqrt(2) / radius))
    half_side = 1 / count
    axis = (2 * np.arange(count) + 1) * half_side - 1
    middles = np.add.outer(axis, 1j * axis).ravel()
    cover = []
    for halving in range(HALVINGS + 1):
        inner, outer = radius - np.sqrt(2) * half_side, radius + np.sqrt(2) * half_side
        points = as_points(middles)
        middles = middles[domain.contains(points) & (domain.depth(points) >= inner)]
        middles = middles[passes(middles, inner)]
        # To keep a square is always safe, and to split it gains nothing if its outer disk passes.
        is_kept = np.full(len(middles), True) if halving == HALVINGS else passes(middles, outer)
        if is_kept.any():
            cover.append((middles[is_kept], outer))
        half_side /= 2
        middles = np.add.outer(middles[~is_kept], half_side * QUARTERS).ravel()
    return cover


def cells_meeting(mesh: Mesh, cover: list[Disks]) -> Array:
    """Marks all cells that have a point in one of the disks, and a few that come close.

    A triangle with the longest side ℓ that meets a disk of radius R has a corner within √(R² + ℓ²/3) of the
    centre. A cell at the wall reaches beyond its triangle by less than ℓ²/4.
    """
    corners = as_complex(mesh.corners)
    squared_sides = np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1) ** 2
    bulges = mesh.curved * squared_sides / 4
    is_met = np.zeros(len(mesh.cells), bool)
    for centers, radius in cover:
        distances, _ = scipy.spatial.KDTree(as_points(centers)).query(mesh.points)
        is_met |= distances[mesh.cells].min(axis=1) ** 2 <= (radius + bulges) ** 2 + squared_sides / 3
    return is_met
