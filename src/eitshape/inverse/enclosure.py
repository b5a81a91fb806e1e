"""Finds where a disk inside the objects can lie, by the monotonicity of Harrach and Ullrich.

If a disk B lies within objects that are all conductive, then V − c S(1_B) is positive semidefinite, for a c
that follows from their least contrast. So the measured V, less c S(1_B), is within the noise of such a matrix.
For resistive objects the same holds of −V. docs/findings.md has the proof.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.forward.background import Fields
from eitshape.forward.currents import powers
from eitshape.geometry.domain import Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh, as_complex, as_points
from eitshape.geometry.quadrature import disk_quadrature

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
    conductivity: float  # the least contrast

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
    """Returns for each disk B a c with |V| ⪰ c S(1_B), whatever objects of this least contrast hold B.

    In the unit disk the V of B alone is known, which gives up to twice the constant that holds in any body.
    """
    if not medium.is_unit_disk:
        return np.full(len(centers), 1 - 1 / conductivity if conductivity > 1 else 1 - conductivity)
    contrast = (conductivity - 1) / (conductivity + 1)
    return 2 * abs(contrast) / (1 + max(contrast, 0) * _concentric_radii(centers, radius) ** 2)


def _concentric_radii(centers: Array, radius: float) -> Array:
    """Returns each disk's radius once a Möbius map has centred it, or 1 if it reaches the wall."""
    inversive_distances = np.maximum((1 + radius**2 - np.abs(centers) ** 2) / (2 * radius), 1)
    return np.exp(-np.arccosh(inversive_distances))


def disk_data(fields: Fields, centers: Array, radius: float) -> Array:
    """Returns S(1_B) for the disk B around each complex centre."""
    if fields.medium.is_unit_disk:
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


def possible_centers(passes: Callable[[Array, float], Array], domain: Domain, radius: float) -> Array:
    """Returns squares that hold the centre of every disk of this radius that lies in the body and passes.

    It is a branch and bound. If a square has the half diagonal d, then each disk with its centre there holds
    the disk of radius r − d around the square's middle. So if that one fails, they all do.
    """
    count = int(np.ceil(2 * np.sqrt(2) / radius))
    half_side = 1 / count
    axis = (2 * np.arange(count) + 1) * half_side - 1
    middles = np.add.outer(axis, 1j * axis).ravel()
    squares = []
    for halving in range(HALVINGS + 1):
        half_diagonal = np.sqrt(2) * half_side
        points = as_points(middles)
        middles = middles[domain.contains(points) & (domain.depth(points) >= radius - half_diagonal)]
        middles = middles[passes(middles, radius - half_diagonal)]
        # To keep a square is always safe. If a disk that holds all of its disks passes, to split it is futile.
        is_kept = (
            np.full(len(middles), True) if halving == HALVINGS else passes(middles, radius + half_diagonal)
        )
        x, y = as_points(middles[is_kept]).T
        squares.append(shapely.box(x - half_side, y - half_side, x + half_side, y + half_side))
        half_side /= 2
        middles = np.add.outer(middles[~is_kept], half_side * QUARTERS).ravel()
    return np.concatenate(squares)


def cells_near(mesh: Mesh, squares: Array, distance: float) -> Array:
    """Tells for each cell whether any of its points is within this distance of a square."""
    chords = np.abs(np.diff(as_complex(mesh.corners[:, 1:]))[:, 0])
    bulges = mesh.curved * (1 - np.sqrt(1 - np.minimum(chords / 2, 1) ** 2))  # of an arc beyond its chord
    cells, _ = shapely.STRtree(squares).query_nearest(
        shapely.polygons(mesh.corners), max_distance=distance + bulges.max(), all_matches=False
    )
    return np.isin(np.arange(len(mesh.cells)), cells)
