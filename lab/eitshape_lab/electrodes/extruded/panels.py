"""Each electrode is a few panels, on each of which its current is taken to be even."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from eitshape.common.arrays import Array, Sparse
from eitshape_lab.electrodes.rectangles import RectangularElectrodes

SAMPLES = 6  # along each side of a panel, for the mean of the potential


@dataclass(frozen=True, eq=False)
class Panels:
    plates: RectangularElectrodes
    owners: Array
    offsets: Array  # (panels, SAMPLES², 2), from the centre of the plate; the second coordinate runs fastest
    areas: Array

    @classmethod
    def of(cls, plates: RectangularElectrodes, count: int) -> "Panels":
        """count² to an electrode, narrower towards its edges, where the current crowds."""
        borders = -np.cos(np.linspace(0, np.pi, count + 1)) / 2
        shares = np.diff(borders)
        samples = borders[:-1, None] + np.outer(shares, np.arange(SAMPLES) + 0.5) / SAMPLES
        grid = np.stack(np.broadcast_arrays(samples[:, None, :, None], samples[None, :, None, :]), axis=-1)
        offsets = plates.sizes[:, None, None] * grid.reshape(count**2, SAMPLES**2, 2)
        areas = np.outer(plates.sizes.prod(axis=1), np.outer(shares, shares)).ravel()
        return cls(plates, np.arange(len(plates)).repeat(count**2), offsets.reshape(-1, SAMPLES**2, 2), areas)

    def points(self, shift: Array | float = 0.0) -> Array:
        return self.plates.points(self.offsets + shift, self.owners)

    @property
    def membership(self) -> Array:
        """(panels, electrodes)"""
        return np.eye(len(self.plates))[self.owners]

    @property
    def means(self) -> Sparse:
        """From values at the points to their mean on each panel."""
        return sparse.csr_array(
            sparse.kron(sparse.eye_array(len(self.owners)), np.full((1, SAMPLES**2), SAMPLES**-2.0))
        )
