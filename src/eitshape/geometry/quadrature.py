"""Gauss rules on straight and curved cells."""

from functools import cache

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import Mesh, as_complex, as_points


@cache
def gauss(count: int, power: int = 0) -> tuple[Array, Array]:
    """Nodes and weights for ∫₀¹ f(t) tᵖ dt with p = 0, 1 or 2, exact to degree 2·count − 1 (Golub-Welsch)."""
    k = np.arange(count, dtype=float)
    twice = 2 * k + power
    diagonal = power**2 / (np.maximum(twice, 1) * (twice + 2))
    beside = 2 * k[1:] * (k[1:] + power) / (twice[1:] * np.sqrt(twice[1:] ** 2 - 1))
    nodes, vectors = scipy.linalg.eigh_tridiagonal(diagonal, beside)
    return (nodes + 1) / 2, vectors[0] ** 2 / (1 + power)


def cell_quadrature(mesh: Mesh, cells: Array, count: int) -> tuple[Array, Array]:
    """The collapsed (Duffy) Gauss rule: complex points and weights, each (cells, count²).

    The points lie on rays from vertex 0 to the opposite edge, which may be an arc.
    """
    apex, start, end = as_complex(mesh.corners[cells]).T[..., None]
    t, t_weights = gauss(count)
    s, s_weights = gauss(count, 1)
    edge = start + t * (end - start)
    tangent = np.repeat(end - start, count, axis=1)
    curved = mesh.curved[cells]
    angle = np.angle(end[curved] / start[curved])
    edge[curved] = start[curved] * np.exp(1j * angle * t)
    tangent[curved] = 1j * angle * edge[curved]
    ray = edge - apex
    points = apex[..., None] + ray[..., None] * s
    weights = ((ray.conj() * tangent).imag * t_weights)[..., None] * s_weights
    return points.reshape(len(cells), -1), weights.reshape(len(cells), -1)


def cell_points(mesh: Mesh, cells: Array, count: int) -> tuple[Array, Array]:
    """The collapsed Gauss rule in any dimension: points (cells, countᵈ, d), and their weights."""
    if mesh.dimension == 2:
        z, weights = cell_quadrature(mesh, cells, count)
        return as_points(z), weights
    nodes, factors = zip(*(gauss(count, power) for power in (2, 1, 0)))
    r, s, t = (grid.ravel() for grid in np.meshgrid(*nodes, indexing="ij"))
    barycentric = np.column_stack([1 - r, r * (1 - s), r * s * (1 - t), r * s * t])
    weights = 6 * np.einsum("i,j,k", *factors).ravel()
    return barycentric @ mesh.corners[cells], np.outer(mesh.volumes[cells], weights)


def disk_quadrature(center: complex, radius: float, degree: int) -> tuple[Array, Array]:
    """Complex points and weights, exact for polynomials of this degree on a disk."""
    squares, weights = gauss(degree // 4 + 1)
    angles = np.exp(2j * np.pi * np.arange(degree + 1) / (degree + 1))
    points = center + radius * np.outer(np.sqrt(squares), angles)
    return points.ravel(), np.repeat(weights * np.pi * radius**2 / len(angles), len(angles))
