"""The indices of a tidal image Z, after Frerichs et al., Thorax 72:83, 2017."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import Mesh

ONE_SIGN = 0.5  # ∫Z over ∫|Z|, at least; air fills both lungs, but blood only moves from place to place
LUNG_LEVEL = 0.15  # of the largest mean Z
LAYERS = 4  # of equal thickness, from front to back


@dataclass(frozen=True, eq=False)
class Chest:
    """A body that is seen from the feet, with its front towards +y. Z has a value for each cell."""

    mesh: Mesh
    volumes: Array  # of the cells, and 0 for those that do not count

    def fills_with_air(self, tidal: Array) -> bool:
        return bool(tidal @ self.volumes > ONE_SIGN * (np.abs(tidal) @ self.volumes))

    def lung_region(self, mean_tidal: Array) -> Array:
        counts = self.volumes > 0
        return counts & (mean_tidal >= LUNG_LEVEL * mean_tidal[counts].max())

    def layer_shares(self, tidal: Array, lungs: Array) -> dict[str, float]:
        """Returns the share of ∫Z in each layer of the body, from the front to the back."""
        layers = (LAYERS * self._depths(lungs)).astype(int)
        integrals = np.bincount(layers, tidal[lungs] * self.volumes[lungs], LAYERS)
        shares = integrals / integrals.sum()
        return {f"layer_{number}": float(share) for number, share in enumerate(shares, start=1)}

    def indices(self, tidal: Array, lungs: Array) -> dict[str, float]:
        values, volumes, (x, y) = tidal[lungs], self.volumes[lungs], self.mesh.centroids[lungs, :2].T
        shares = values * volumes / (values @ volumes)
        median = np.quantile(values, 0.5, weights=volumes, method="inverted_cdf")
        return {
            "tidal": float(np.average(tidal, weights=self.volumes)),
            "right": float(shares[x < 0].sum()),
            "left": float(shares[x >= 0].sum()),
            "ventral": float(shares[y > 0].sum()),
            "dorsal": float(shares[y <= 0].sum()),
            "center_of_ventilation": float(shares @ self._depths(lungs)),
            "inhomogeneity": float(np.abs(values - median) @ volumes / (values @ volumes)),
        }

    def _depths(self, cells: Array) -> Array:
        """Returns the place of these cells, from 0 at the front to 1 at the back."""
        corners = self.mesh.points[self.mesh.cells[self.volumes > 0], 1]
        return (corners.max() - self.mesh.centroids[cells, 1]) / np.ptp(corners)
