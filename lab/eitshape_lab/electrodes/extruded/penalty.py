"""The tapered penalty of an upright tank, as a product in (x, y) and z, so that it is cheap to invert.

The means of the prisms get ∫w(κ² + ℓ²|∇κ|²). What varies within one is weighted as the shortest wave is.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from eitshape.common.arrays import Array
from eitshape.forward.elements import factorise
from eitshape.geometry.domain import ExtrudedDomain
from eitshape.inverse.gradients import flux_matrix
from eitshape.inverse.penalties import taper
from eitshape.inverse.spaces import Space
from eitshape_lab.electrodes.extruded.prisms import Prisms

SHORTEST_WAVE = 12.0  # times the squared spacing: the largest eigenvalue of a grid's Laplacian in 3D


class LayeredPenalty:
    """It serves as a factorised sparse matrix does."""

    def __init__(self, mesh: Prisms, domain: ExtrudedDomain, length: float) -> None:
        across = taper(domain.section.depth(mesh.section.centroids))
        step = mesh.heights[1] - mesh.heights[0]
        levels = mesh.heights[1:] - step / 2
        upwards = taper(domain.top - np.abs(levels)) if domain.capped else np.ones(len(levels))
        mass = sparse.diags_array(across * mesh.section.volumes)
        plane = mass + length**2 * flux_matrix(Space(mesh.section), across)
        slopes = np.diff(np.eye(len(levels)), axis=0)
        column = length**2 / step * (slopes.T * (upwards[1:] + upwards[:-1]) / 2) @ slopes
        values, self._modes = eigh(column, np.diag(step * upwards))
        self._factors = [factorise(plane + value * mass) for value in values]
        self._matrix = sparse.kron(np.diag(step * upwards), plane) + sparse.kron(column, mass)
        self.shape = (len(mesh.cells),) * 2
        roughness = 1 + SHORTEST_WAVE * (length / step) ** 2
        self._within = roughness * np.outer(step * upwards, mass.diagonal()).reshape(-1, 1, 1) / 3

    def __matmul__(self, values: Array) -> Array:
        cells = values.reshape(len(self._within), 3, -1)
        means = cells.mean(axis=1)
        product = (self._matrix @ means)[:, None] / 3 + self._within * (cells - means[:, None])
        return product.reshape(values.shape)

    def solve(self, loads: Array) -> Array:
        cells = loads.reshape(len(self._within), 3, -1)
        totals = cells.sum(axis=1)
        by_mode = np.tensordot(self._modes.T, totals.reshape(len(self._modes), -1, totals.shape[1]), 1)
        solved = np.array([factor.solve(part) for factor, part in zip(self._factors, by_mode)])
        means = np.tensordot(self._modes, solved, 1).reshape(totals.shape)
        return (means[:, None] + (cells - totals[:, None] / 3) / self._within).reshape(loads.shape)
