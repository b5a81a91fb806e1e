"""Laplace's equation in an upright tank, by linear elements in (x, y) times linear elements in z.

The eigenvectors in z, with their eigenvalues μ, leave one problem in the plane each, with the matrix K + μM.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.linalg import eigh

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.elements import factorise, grounding
from eitshape.forward.scattering import cell_gradient_matrix
from eitshape.geometry.fitted import fitted_mesh, graded
from eitshape.geometry.mesh import Mesh, as_complex, as_points
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.raster import interpolation
from eitshape_lab.electrodes.rectangles import WALL, RectangularElectrodes

AT_EDGES = 0.35  # times h, or an electrode's size if that is less: the mesh at its edges
MOST_GRADED = (
    32  # plates on the floor and lid; with more, each gets two edges to a side, and no finer grading
)
MOST_STOPS = 40  # heights at which edges lie; more get an even, finer mesh


@dataclass(frozen=True, eq=False)
class Separable:
    section: Mesh
    heights: Array
    modes: Array  # (heights, modes), orthonormal
    factors: list[Sparse]

    @classmethod
    def under(cls, plates: RectangularElectrodes, h: float) -> "Separable":
        section, heights = _section(plates, h), _heights(plates, h)
        steps = np.diff(heights)
        slopes = np.diff(np.eye(len(heights)), axis=0)
        values, modes = eigh(slopes.T @ (slopes / steps[:, None]), np.diag(steps @ np.abs(slopes) / 2))
        gradient = cell_gradient_matrix(section)
        stiffness = gradient.T @ gradient
        mass = sparse.diags_array(np.bincount(section.cells.ravel(), section.volumes.repeat(3) / 3))
        systems = [stiffness + grounding(mass.shape[0]), *(stiffness + value * mass for value in values[1:])]
        return cls(section, heights, modes, [factorise(system) for system in systems])

    def in_plane(self, points: Array) -> Sparse:
        distinct, repeats = np.unique(as_complex(points), return_inverse=True)
        return interpolation(self.section, as_points(distinct))[repeats]

    def in_height(self, points: Array) -> Array:
        """(points, modes)"""
        return np.column_stack([np.interp(points[:, 2], self.heights, mode) for mode in self.modes.T])

    def couplings(self, in_plane: Sparse, in_height: Array) -> Array:
        """For sources that are products of these rows: the mean potential on each, per current on each."""
        # Sources above each other share their solves.
        digests = in_plane @ np.cos(np.outer(np.arange(in_plane.shape[1]), [1, np.sqrt(2)]))
        _, firsts, repeats = np.unique(digests.round(9), axis=0, return_index=True, return_inverse=True)
        distinct, total = in_plane[firsts], np.zeros((len(in_height),) * 2)
        loads = distinct.T.toarray(order="F")
        for factor, weights in zip(self.factors, in_height.T):
            total += (distinct @ factor.solve(loads))[np.ix_(repeats, repeats)] * np.outer(weights, weights)
        return total

    def fields(self, in_plane: Sparse, in_height: Array, currents: Array) -> Array:
        """(heights · nodes, patterns), for currents on those sources that sum to zero."""
        loads = (in_plane.T @ (weights[:, None] * currents) for weights in in_height.T)
        amplitudes = np.array([factor.solve(load) for factor, load in zip(self.factors, loads)])
        return np.tensordot(self.modes, amplitudes, 1).reshape(-1, currents.shape[1])

    def sampling(self, points: Array) -> Sparse:
        """From `fields` to values at the points."""
        plane, count = sparse.coo_array(self.in_plane(points)), len(self.section.points)
        place = np.interp(points[plane.row, 2], self.heights, np.arange(len(self.heights)))
        below = np.minimum(place.astype(int), len(self.heights) - 2)
        values = np.append(plane.data * (below + 1 - place), plane.data * (place - below))
        places = np.tile(plane.row, 2), np.tile(plane.col, 2) + count * np.append(below, below + 1)
        return sparse.csr_array((values, places), shape=(len(points), count * len(self.heights)))


def _section(plates: RectangularElectrodes, h: float) -> Mesh:
    domain = plates.domain.section
    ends, sizes = _edges(plates, 0, h, domain.perimeter)
    inner = domain.wall.buffer(-AT_EDGES * h, join_style="mitre")
    outlines = shapely.intersection(plates.rectangles[plates.faces != WALL], inner)
    outlines = [item for item in outlines if item.geom_type == "Polygon" and item.area]
    if len(outlines) > MOST_GRADED:
        corners = [np.array(shapely.segmentize(item, item.length / 7).exterior.coords) for item in outlines]
        lines = np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in corners])
        return fitted_mesh(domain, h, stops=(ends, sizes), lines=lines).mesh
    flat = Phantom(tuple(Inclusion(item, 1.0) for item in outlines))
    return fitted_mesh(domain, h, stops=(ends, sizes), phantom=flat, corner_grading=1 / AT_EDGES).mesh


def _heights(plates: RectangularElectrodes, h: float) -> Array:
    top = plates.domain.top
    ends, sizes = _edges(plates, 1, h, np.inf)
    if len(ends) > MOST_STOPS:
        return np.linspace(-top, top, int(np.ceil(4 * top / h)) + 1)
    kept = np.abs(ends) < top - sizes / 2
    at_floor = h * (AT_EDGES if plates.domain.capped else 1)
    return np.append(graded(np.append(-top, ends[kept]), np.append(at_floor, sizes[kept]), 2 * top, h), top)


def _edges(plates: RectangularElectrodes, axis: int, h: float, period: float) -> tuple[Array, Array]:
    """Of the plates on the wall, in rising order, with the size of the mesh there. Near ones count once."""
    places, sizes = (item[plates.faces == WALL, axis] for item in (plates.places, plates.sizes))
    ends = np.append(places - sizes / 2, places + sizes / 2)
    ends = ends % period if np.isfinite(period) else ends
    order = np.argsort(ends)
    ends, sizes = ends[order], AT_EDGES * np.minimum(np.tile(sizes / 2, 2), h)[order]
    apart = np.diff(ends, prepend=ends[-1:] - period) > sizes / 4
    return ends[apart], sizes[apart]
