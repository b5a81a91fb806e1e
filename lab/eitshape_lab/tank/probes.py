"""A small trial object at each place of the body: how well the data could show it, and whether they do."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.selection import WALL_ZONE

# The ∫|κ| that must stand out from the errors, for each dimension: an insulator of under 0.2 radii.
FAINTEST_OBJECT = {2: 0.15, 3: 0.06}
FAINTER_IN_FREQUENCY = 0.4  # an object's contrast changes less with the frequency than when it is put in
UNLISTED = 1 / 3  # of the faintest object: a smaller change that no object explains is no reason for doubt


class Match(NamedTuple):
    """A probe that was fitted to data."""

    wald: float  # its squared contrast over the variance of that
    integral: float  # ∫|κ|
    place: Array


@dataclass(frozen=True, eq=False)
class Probes:
    lattice: Lattice  # of their places
    responses: Array  # (data, places): the data of κ = 1 around each place, in units of their errors

    @cached_property
    def squares(self) -> Array:
        return self.responses**2

    @cached_property
    def energies(self) -> Array:
        """The squared norm of each response."""
        return self.squares.sum(axis=0) + np.finfo(float).tiny

    def energies_under(self, whitening: Array) -> Array:
        """Returns the `energies` after a further whitening, which is a matrix or its diagonal."""
        if whitening.ndim == 1:
            return whitening**2 @ self.squares + np.finfo(float).tiny
        whitened = whitening @ self.responses
        return np.einsum("kp,kp->p", whitened, whitened) + np.finfo(float).tiny

    def strongest(self, data: Array) -> Match:
        """Finds the probe that explains most of the data, by a matched filter."""
        return self.best_match(data @ self.responses, self.energies)

    def best_match(self, products: Array, energies: Array) -> Match:
        """Finds the probe that explains most of some data, from their products with each, and its energy."""
        walds = products**2 / energies
        best = walds.argmax()
        integral = products[best] / energies[best] * self.lattice.volume
        return Match(float(walds[best]), float(abs(integral)), self.lattice.points[best])

    def weakest(self, energies: Array) -> tuple[float, Array]:
        """Returns the signal of ∫κ = 1 where that is weakest, away from the wall, and that place.

        Rings see only their own heights, so in 3D half the body may be blind, and the median counts.
        """
        lattice = self.lattice
        inner = np.flatnonzero(lattice.depths >= min(WALL_ZONE, lattice.depths.max()))
        rank = 0 if lattice.domain.dimension == 2 else len(inner) // 2
        place = inner[np.argpartition(energies[inner], rank)[rank]]
        return float(np.sqrt(energies[place]) / lattice.volume), lattice.points[place]


def faintest_object(lattice: Lattice, difference: str) -> float:
    """Returns the ∫|κ| of the faintest object that a `reliable` result rules out."""
    share = FAINTER_IN_FREQUENCY if difference == "frequency" else 1.0
    return share * FAINTEST_OBJECT[lattice.domain.dimension] * lattice.domain.size_factor
