"""Electrodes on the wall of a domain."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.bisection import refined, split_edges
from eitshape.geometry.domain import Domain
from eitshape.geometry.fitted import GROWTH, fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape_lab.limits import check_electrodes

AT_A_NODE = 0.02  # of the mesh size at an electrode's end; a node that near stands for the end
LONGEST_EDGE = 2.0  # times a mesh size: the edge that is bisected
MIN_WIDTH = 1e-4  # radii, of an electrode and of a gap; below it the mesh grows without use


@dataclass(frozen=True, eq=False)
class Electrodes:
    """Centres and widths as arc lengths along the wall, in radii, in the order of their numbers."""

    domain: Domain
    centers: Array
    widths: Array

    def __post_init__(self) -> None:
        check_electrodes(len(self))
        if self.widths.min() < MIN_WIDTH:
            raise InputError(f"an electrode must be at least {MIN_WIDTH * self.domain.radius:g} wide")
        order = np.argsort(self.centers % self.domain.perimeter)
        following = np.roll(order, -1)
        spacing = (self.centers[following] - self.centers[order]) % self.domain.perimeter
        gaps = spacing - (self.widths[order] + self.widths[following]) / 2
        if gaps.min() < MIN_WIDTH:
            first, second = sorted(1 + int(index[gaps.argmin()]) for index in (order, following))
            raise InputError(
                f"electrodes {first} and {second} overlap or touch; "
                "check their places, and that the width is in the units of the domain"
            )

    def __len__(self) -> int:
        return len(self.centers)

    @property
    def ends(self) -> Array:
        return self.centers[:, None] + np.outer(self.widths, [-0.5, 0.5])

    def under(self, points: Array) -> Array:
        """The index of the electrode at each wall point, or −1 in a gap."""
        offsets = (self.domain.wall_positions(points)[:, None] - self.ends[:, 0]) % self.domain.perimeter
        covered = offsets < self.widths
        return np.where(covered.any(axis=1) & self.domain.on_outer_wall(points), covered.argmax(axis=1), -1)

    def moved(self, offsets: Array, widenings: Array) -> "Electrodes":
        return replace(self, centers=self.centers + offsets, widths=self.widths + widenings)


def evenly_spaced(domain: Domain, count: int, first_angle: float = 0.0, clockwise: bool = False) -> Array:
    """Arc lengths of `count` centres at equal distances along the wall."""
    check_electrodes(count)
    step = domain.perimeter / count * (-1 if clockwise else 1)
    return domain.position_at_angle(first_angle) + step * np.arange(count)


def electrode_stops(electrodes: Electrodes, grading: float = 8) -> tuple[Array, Array]:
    """Their ends, where an edge is a width over the grading."""
    return electrodes.ends.ravel(), np.repeat(electrodes.widths, 2) / grading


def electrode_mesh(electrodes: Electrodes, h: float) -> Mesh:
    return fitted_mesh(electrodes.domain, h, stops=electrode_stops(electrodes)).mesh


def refined_at_ends(mesh: Mesh, electrodes: Electrodes, h: float) -> tuple[Mesh, Array]:
    """Refines a user's mesh as `electrode_mesh` grades its own. Returns it with the parent of each cell."""
    positions, sizes = electrode_stops(electrodes)
    ends = electrodes.domain.wall_points(positions)
    tree = KDTree(ends)

    def size_at(points: Array) -> Array:
        distances, nearest = tree.query(points)
        graded = sizes[nearest] + (GROWTH - 1) * distances / 2
        return LONGEST_EDGE * np.where(electrodes.domain.in_window(points), np.minimum(graded, h), graded)

    mesh, parents = refined(mesh, size_at)
    while len(lacking := np.flatnonzero(KDTree(mesh.points).query(ends)[0] > AT_A_NODE * sizes)):
        edges = mesh.boundary[0]
        wall = shapely.STRtree(shapely.linestrings(mesh.points[edges]))
        # Two ends may lie on one edge, which can be split only once at a time.
        chosen, first = np.unique(wall.nearest(shapely.points(ends[lacking])), return_index=True)
        mesh, own_parents = split_edges(mesh, edges[chosen], ends[lacking[first]])
        parents = parents[own_parents]
    return mesh, parents
