"""The objects that an image could hold: for each watershed basin, a family of nested superlevel sets."""

from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.watershed import Basin, basins

LEVELS = np.linspace(0.2, 0.95, 16)  # of a basin's own peak
HALF = 6  # the place of the level 0.5
# Two basins are one if their saddle is above this share of the lower peak: in a sharp image, and a blurred
# one.
MERGE = {True: 0.7, False: 0.78}
FAINTEST = 0.08  # of the highest peak; a lower one is not seen in the image
MOST_OBJECTS = 12


class Candidate:
    """Arrays have an entry or a row for each level. They are made on first use, which most never see."""

    def __init__(self, basin: Basin, image: Array, evidence: Evidence) -> None:
        self._basin, self._image, self._evidence = basin, image, evidence
        self.peak = basin.peak
        self.sign = 1 if basin.peak > 0 else -1
        self._heights = image.take(basin.nodes) / basin.peak
        self.summit = evidence.lattice.points[basin.nodes[self._heights.argmax()]]  # the place of the peak
        self.core = basin.nodes[self._heights >= LEVELS[HALF]]  # the points above half the peak
        self.depth = float(evidence.lattice.depths.take(self.core).sum() / len(self.core))

    @property
    def middle(self) -> int:
        """The point of the core that is nearest to its centroid."""
        return int(self.core[(self._core_offsets**2).sum(axis=1).argmin()])

    @cached_property
    def core_points(self) -> Array:
        return self._evidence.lattice.points.take(self.core, axis=0)

    @cached_property
    def _core_offsets(self) -> Array:
        return self.core_points - self.core_points.mean(axis=0)

    @property
    def heights(self) -> Array:
        """The image over the peak, within the basin."""
        heights = np.zeros(len(self._image))
        heights[self._basin.nodes] = self._heights
        heights[self._basin.border] /= 2  # leaves a gap between the outlines of neighbours
        return heights

    @cached_property
    def sizes(self) -> Array:
        return self._evidence.lattice.volume * self._shares[1].sum(axis=1)

    @cached_property
    def responses(self) -> Array:
        """The whitened data of κ = ±1 on each set, with the sign of the peak."""
        return self._response_to(*self._shares)

    def size_and_response_at_half(self) -> tuple[float, Array]:
        """Returns the entries of `sizes` and `responses` for half the peak. A side lobe needs no others."""
        near, shares = self._shares_above(LEVELS[[HALF]])
        return self._evidence.lattice.volume * shares.sum(), self._response_to(near, shares[0])

    def _response_to(self, points: Array, shares: Array) -> Array:
        return self.sign * self._evidence.whitened(shares @ self._evidence.responses.take(points, axis=0))

    @cached_property
    def connected(self) -> Array:
        """Whether each set is in one piece."""
        connected = np.ones(len(LEVELS), dtype=bool)
        for saddle, maximum in np.divide(self._basin.splits, abs(self.peak)):
            below_saddle = max(saddle, LEVELS[HALF]) - (LEVELS[1] - LEVELS[0]) > LEVELS
            above_lesser_peak = maximum <= LEVELS
            connected &= below_saddle | above_lesser_peak
        return connected

    @property
    def neck(self) -> float:
        """The deepest saddle between two high peaks within it, over the lower of them."""
        high = LEVELS[HALF] * abs(self.peak)
        return min((saddle / peak for saddle, peak in self._basin.splits if peak > high), default=1.0)

    @cached_property
    def contrast_limit(self) -> float:
        """The saturation of |κ|. A long object's is higher, as the polarisability of an ellipse is."""
        lattice, offsets = self._evidence.lattice, self._core_offsets
        variances = np.linalg.eigvalsh(offsets.T @ offsets / len(offsets)) + lattice.spacing**2 / 12
        aspect = variances[-1] / variances[0]  # the image blurs a ratio of axes to about its square root
        return float(saturation(self.peak, lattice.domain.dimension) * (1 + aspect) ** 2 / (4 * aspect))

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        return self._shares_above(LEVELS)

    def _shares_above(self, levels: Array) -> tuple[Array, Array]:
        """Returns the points that matter, and for each level a row with the share of their cells above it."""
        near, heights, slopes = self._profile
        reaches = np.flatnonzero(heights + slopes / 2 > levels[0])
        shares = heights.take(reaches) - levels[:, None]
        shares /= slopes.take(reaches)
        shares += 0.5
        return near.take(reaches), shares.clip(0, 1, out=shares)

    @cached_property
    def _profile(self) -> tuple[Array, Array, Array]:
        """The points that may reach the lowest level, their heights, and the change of these over a cell."""
        matters = self._heights > LEVELS[0] / 2
        near = self._basin.nodes[matters]
        slopes = self._evidence.lattice.slopes(self._image, near) / abs(self.peak) + np.finfo(float).eps
        return near, self._heights[matters], slopes


def candidates_in(image: Array, evidence: Evidence, merge: float) -> list[Candidate]:
    """The strongest first. There is one more than MOST_OBJECTS if the image holds more.

    Two basins are one if their saddle is above the share `merge` of the lower peak.
    """
    faintest, edges = FAINTEST * np.abs(image).max(), evidence.lattice.edges
    # A peak beyond the saturation is an overshoot, and no measure for a saddle beside it.
    dimension = evidence.lattice.domain.dimension
    ceilings = {
        sign: float(saturation(sign, dimension)) if evidence.priors.known_scale else np.inf
        for sign in (1, -1)
    }
    sides = evidence.priors.groups
    merge = merge if sides is None else 1.0
    floor = LEVELS[0] * faintest
    found = [
        basin
        for sign, ceiling in ceilings.items()
        for basin in basins(image, sign, edges, floor, merge, faintest, ceiling, sides, MOST_OBJECTS + 1)
    ]
    found.sort(key=lambda basin: -np.linalg.norm(image.take(basin.nodes)))
    return [Candidate(basin, image, evidence) for basin in found[: MOST_OBJECTS + 1]]
