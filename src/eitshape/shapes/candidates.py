"""The objects that an image could hold: for each watershed basin, a family of nested superlevel sets."""

from dataclasses import dataclass

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.watershed import Basin, basins

LEVELS = np.linspace(0.2, 0.95, 16)  # of a basin's own peak
HALF = 6  # the place of the level 0.5
# Two basins are one if their saddle is above this share of the lower peak: in a sharp image, and a blurred one.
MERGE = {True: 0.55, False: 0.78}
FAINTEST = 0.08  # of the highest peak; a lower one is not seen in the image
MOST_OBJECTS = 12
LEAST_SLOPE = 1e-3  # of the peak over one spacing, so that a plateau has an edge


@dataclass(frozen=True, eq=False)
class Candidate:
    """Arrays have an entry or a row for each level."""

    peak: float
    summit: Array  # the place of the peak
    heights: Array  # the image over the peak, within the basin
    core: Array  # the points above half the peak
    sizes: Array
    responses: Array  # the whitened data of κ = ±1 on the set, with the sign of the peak
    connected: Array  # whether the set is in one piece
    neck: float  # the deepest saddle between two high peaks within it, over the lower of them

    @property
    def sign(self) -> int:
        return 1 if self.peak > 0 else -1


def candidates_in(image: Array, evidence: Evidence, sharp: bool) -> list[Candidate]:
    """The strongest first. There is one more than MOST_OBJECTS if the image holds more."""
    faintest, edges = FAINTEST * np.abs(image).max(), evidence.lattice.edges
    # A peak beyond the saturation is an overshoot, and no measure for a saddle beside it.
    dimension = evidence.lattice.domain.dimension
    ceilings = {
        sign: float(saturation(sign, dimension)) if evidence.known_scale else np.inf for sign in (1, -1)
    }
    merge, sides = (1.0, evidence.lattice.points[:, 0] > 0) if evidence.paired else (MERGE[sharp], None)
    found = [
        item
        for sign in (1, -1)
        for item in basins(image, sign, edges, LEVELS[0] * faintest, merge, faintest, ceilings[sign], sides)
    ]
    found.sort(key=lambda basin: -np.linalg.norm(image[basin.nodes]))
    return [_candidate(basin, image, evidence) for basin in found[: MOST_OBJECTS + 1]]


def _candidate(basin: Basin, image: Array, evidence: Evidence) -> Candidate:
    lattice, relative = evidence.lattice, image / basin.peak
    heights = np.where(basin.nodes, relative, 0)
    near, shares = _superlevel_shares(heights, relative, lattice)
    responses = np.sign(basin.peak) * (shares @ evidence.responses[near]) @ evidence.whitening.T
    connected = np.ones(len(LEVELS), dtype=bool)
    for saddle, maximum in np.divide(basin.splits, abs(basin.peak)):
        connected &= (max(saddle, LEVELS[HALF]) - LEVELS[1] + LEVELS[0] > LEVELS) | (maximum <= LEVELS)
    summit, core = lattice.points[heights.argmax()], np.flatnonzero(heights >= LEVELS[HALF])
    heights[basin.border] /= 2  # leaves a gap between the outlines of neighbours
    necks = [saddle / peak for saddle, peak in basin.splits if peak > LEVELS[HALF] * abs(basin.peak)]
    sizes = lattice.volume * shares.sum(axis=1)
    return Candidate(basin.peak, summit, heights, core, sizes, responses, connected, min(necks, default=1.0))


def _superlevel_shares(heights: Array, relative: Array, lattice: Lattice) -> tuple[Array, Array]:
    """The points that matter, and (levels, points): the share of each one's cell above each level."""
    near = np.flatnonzero(heights > LEVELS[0] / 2)
    slopes = lattice.slopes(relative, near) + LEAST_SLOPE
    return near, np.clip(0.5 + (heights[near] - LEVELS[:, None]) / slopes, 0, 1)
