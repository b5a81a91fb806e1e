"""Orthonormal coordinates for the changes of the transfer matrix, in which a tank's solver works."""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.sensitivity import field_sensitivity
from eitshape_lab.electrodes.model import current_basis
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.gaussian import symmetric_kronecker

SHORT_LIST = 0.5  # of the entries of the transfer matrix; fewer channels get coordinates of their own
REDUNDANT = 1e-12  # of the largest eigenvalue; a combination of channels that is smaller measures nothing
CELLS_AT_ONCE = 2048


class Svec:
    """All of svec, the coordinates of a symmetric matrix. Value k is driveₖᵀ · matrix · measureₖ."""

    def __init__(self, setup: Setup, electrode_gains: Array) -> None:
        basis = current_basis(len(setup.electrodes))
        injections, measurements = setup.grid.injections.ravel(), setup.grid.measurements.ravel()
        measure = (setup.leaking_measure.T * electrode_gains)[measurements]
        if setup.by_pairs and not setup.grounded:  # gain errors act on the potentials against the sink
            sinks = setup.drive.argmin(axis=0)[injections]
            measure[np.arange(len(measure)), sinks] -= measure.sum(axis=1)
        self._drive, self._measure = (setup.drive.T @ basis)[injections], measure @ basis

    @cached_property
    def channels(self) -> Array:
        """Φ: from the coordinates to the flattened grid."""
        return self._svec_channels()

    def sensitivity(self, gradients: Array) -> Array:
        """Returns A in these coordinates, from the g of `BoundaryModel.cell_gradients`."""
        return field_sensitivity(gradients)

    def covariance(self, energy: Array) -> Array:
        """Returns the covariance of the coordinates of H½XH½, for the matrix H and a white, symmetric X."""
        return symmetric_kronecker(energy)

    def for_svec(self, matrix: Array) -> Array:
        """Makes a matrix that takes these coordinates take svec."""
        return matrix

    def from_svec(self, change: Array) -> Array:
        return change

    def _svec_channels(self) -> Array:
        i, j = np.triu_indices(self._drive.shape[1])
        rows = self._drive[:, i] * self._measure[:, j]
        rows += self._drive[:, j] * self._measure[:, i]
        rows *= np.where(i == j, 0.5, np.sqrt(0.5))
        return rows


class ListedSpan(Svec):
    """The subspace of svec that a short list of channels sees. Its size does not grow with the electrodes."""

    def __init__(self, setup: Setup, electrode_gains: Array) -> None:
        super().__init__(setup, electrode_gains)
        eigenvalues, vectors = np.linalg.eigh(self._channel_covariance(np.eye(self._drive.shape[1])))
        seen = eigenvalues > REDUNDANT * eigenvalues[-1]
        self.channels = vectors[:, seen] * np.sqrt(eigenvalues[seen])
        self._from_values = (vectors[:, seen] / np.sqrt(eigenvalues[seen])).T

    def sensitivity(self, gradients: Array) -> Array:
        rows = np.empty((len(self._from_values), len(gradients)), gradients.dtype)
        for first in range(0, len(gradients), CELLS_AT_ONCE):
            part = gradients[first : first + CELLS_AT_ONCE]
            samples = part.reshape(-1, part.shape[2])
            products = (samples @ self._drive.T) * (samples @ self._measure.T)
            values = products.reshape(*part.shape[:2], -1).sum(axis=1)
            rows[:, first : first + CELLS_AT_ONCE] = self._from_values @ values.T
        return rows

    def covariance(self, energy: Array) -> Array:
        return self._from_values @ self._channel_covariance(energy) @ self._from_values.T

    def for_svec(self, matrix: Array) -> Array:
        return matrix @ self._basis

    def from_svec(self, change: Array) -> Array:
        return self._basis @ change

    @cached_property
    def _basis(self) -> Array:
        return self._from_values @ self._svec_channels()

    def _channel_covariance(self, energy: Array) -> Array:
        drive, measure = self._drive, self._measure
        mixed = drive @ energy @ measure.T
        return ((drive @ energy @ drive.T) * (measure @ energy @ measure.T) + mixed * mixed.T) / 2


def most_coordinates(setup: Setup) -> int:
    """Returns how many coordinates a setup has at most."""
    return setup.driven.size if _is_short_list(setup) else _entries(setup)


def coordinates_of(setup: Setup, electrode_gains: Array | None = None) -> Svec:
    """Chooses the coordinates for a setup whose amplifiers have these gains, or all the gain 1."""
    gains = np.ones(len(setup.electrodes)) if electrode_gains is None else electrode_gains
    return (ListedSpan if _is_short_list(setup) else Svec)(setup, gains)


def _is_short_list(setup: Setup) -> bool:
    return setup.places is not None and setup.driven.size < SHORT_LIST * _entries(setup)


def _entries(setup: Setup) -> int:
    return len(setup.electrodes) * (len(setup.electrodes) - 1) // 2
