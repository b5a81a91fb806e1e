"""The regular lattice of points on which images are segmented, whatever their mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import contourpy
import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.outlines import polygon_of, polygons, without_specks
from eitshape.geometry.raster import cell_averages, interpolation, node_averages
from eitshape.geometry.voxels import SHAPE, Voxels, parts_of, voxel_centers

POINTS = {2: 3500, 3: 14_000}  # in the body; their spacing is then far below the resolution of any data
ROWS_AT_ONCE = 16
SPECK_SHARE = 0.02  # of a region; a smaller hole is an artefact of the threshold
_TRACING: dict[str, Any] = {
    "mask": None,
    "corner_mask": True,
    "line_type": contourpy.LineType.Separate,
    "fill_type": contourpy.FillType.OuterOffset,
    "quad_as_tri": False,
    "z_interp": contourpy.ZInterp.Linear,
}


@dataclass(frozen=True, eq=False)
class Lattice:
    """A field has a value for each point inside the body. The whole grid has a margin outside it."""

    mesh: Mesh
    domain: Domain
    spacing: float
    grid: Array  # (…, d): all points, indexed by x, y and z
    inside: Array

    @classmethod
    def over(cls, mesh: Mesh, domain: Domain, count: int | None = None) -> "Lattice":
        dimension = mesh.dimension
        volume, reaches = domain.imaged_size(mesh)
        spacing = float(volume / (count or POINTS[dimension])) ** (1 / dimension)
        steps = np.ceil(reaches / spacing).astype(int) + 1
        axes = [spacing * (np.arange(-reach, reach) + 0.5) for reach in steps]
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        inside = domain.contains(grid)
        return cls(mesh, domain, spacing, grid, inside)

    def sample(self, cell_values: Array) -> Array:
        """A field from the means on the cells, or a field for each column of them."""
        to_nodes, to_points = self._interpolation
        return to_points @ (to_nodes @ cell_values)

    def responses(self, sensitivity: Array, to_cells: Sparse | None = None) -> Array:
        """(points, data): the data of κ = 1 around each point, from a sensitivity (data, cells).

        Its columns may instead be for groups of cells, which `to_cells` shares out.
        """
        to_nodes, to_points = self._interpolation
        densities = to_nodes @ scipy.sparse.diags_array(self.volume / self.mesh.volumes)
        if to_cells is not None:
            densities = densities @ to_cells
        # Averaging and interpolating blur, so a set would seem larger to the data than it is.
        # One step of Van Cittert's deconvolution takes that out.
        sharpening = 2 * scipy.sparse.eye_array(len(self.mesh.points)) - to_nodes @ cell_averages(self.mesh)
        responses = np.empty((len(self.points), len(sensitivity)))
        # A few rows at a time, since a product with the whole would first copy its transpose.
        for first in range(0, len(sensitivity), ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            responses[:, rows] = to_points @ (sharpening @ (densities @ sensitivity[rows].T))
        return responses

    def basis(self, points: Array) -> Sparse:
        """Returns the matrix from a field to its multilinear interpolant at these points of the body."""
        dimension = self.inside.ndim
        places = (points - self.grid.reshape(-1, dimension)[0]) / self.spacing
        lowest = places.astype(int).clip(0, np.array(self.inside.shape) - 2)
        fractions = (places - lowest).clip(0, 1)
        steps = np.indices([2] * dimension).reshape(dimension, -1).T
        weights = np.column_stack([np.abs(1 - step - fractions).prod(axis=1) for step in steps])
        columns = np.column_stack([self._nearest[tuple((lowest + step).T)] for step in steps])
        starts = len(steps) * np.arange(len(points) + 1)
        return scipy.sparse.csr_array(
            (weights.ravel(), columns.ravel(), starts), (len(points), len(self.points))
        )

    @cached_property
    def _interpolation(self) -> tuple[Sparse, Sparse]:
        return node_averages(self.mesh), interpolation(self.mesh, self.points)

    @cached_property
    def points(self) -> Array:
        return self.grid[self.inside]

    @property
    def volume(self) -> float:
        """That for which one point stands."""
        return self.spacing**self.domain.dimension

    @cached_property
    def depths(self) -> Array:
        return self.domain.depth(self.points)

    @cached_property
    def neighbours(self) -> Array:
        """(3ᵈ, points): the points around each. The point itself stands in for any outside the body."""
        own = np.arange(len(self.points))
        numbers = np.full(self.inside.shape, -1)
        numbers[self.inside] = own
        shifts = np.indices([3] * self.inside.ndim).reshape(self.inside.ndim, -1).T - 1
        around = np.array([numbers[tuple((np.argwhere(self.inside) + shift).T)] for shift in shifts])
        return np.where(around < 0, own, around)

    @cached_property
    def edges(self) -> Array:
        """(edges, 2): each pair of neighbours, once."""
        later = self.neighbours[len(self.neighbours) // 2 + 1 :]
        pairs = np.column_stack([np.tile(np.arange(len(self.points)), len(later)), later.ravel()])
        return np.asfortranarray(pairs[pairs[:, 0] != pairs[:, 1]])

    @cached_property
    def axis_edges(self) -> Array:
        """(2, edges): the pairs of neighbours along the axes, the lower number first."""
        return scipy.spatial.KDTree(self.points).query_pairs(1.1 * self.spacing, output_type="ndarray").T

    def slopes(self, field: Array, chosen: Array) -> Array:
        """The change of a field over one spacing along its gradient, at the chosen points."""
        ahead, behind = field.take(self._along_axes.take(chosen, axis=2))
        return np.sqrt(((ahead - behind) ** 2).sum(axis=0)) / 2

    @cached_property
    def _along_axes(self) -> Array:
        """(2, d, points): the neighbours ahead of each point and behind it."""
        middle, strides = len(self.neighbours) // 2, 3 ** np.arange(self.inside.ndim)
        return self.neighbours[middle + np.outer([1, -1], strides)]

    def within(self, chosen: Array, distance: float) -> Array:
        """Which points are within this distance of the chosen ones."""
        outside = np.ones(self.inside.shape, bool)
        outside[self.inside] = ~chosen
        nearest = scipy.ndimage.distance_transform_edt(outside, return_distances=False, return_indices=True)
        steps = nearest.reshape(len(nearest), -1).take(self._flat_places, axis=1) - self._places
        return np.sqrt((steps * steps).sum(axis=0)) <= distance / self.spacing

    @cached_property
    def _places(self) -> Array:
        """(d, points): the indices of the points in the whole grid."""
        return np.array(np.nonzero(self.inside), np.int32)

    @cached_property
    def _flat_places(self) -> Array:
        return np.flatnonzero(self.inside)

    def heaviest_part(self, field: Array) -> Array:
        """A field that is nowhere negative, kept only on the connected part with the largest sum."""
        positive = np.zeros(self.inside.shape, bool)
        positive[self.inside] = field > 0
        parts = scipy.ndimage.label(positive)[0][self.inside]
        return np.where(parts == np.bincount(parts, field).argmax(), field, 0)

    def region(self, field: Array, level: float) -> shapely.Polygon | Voxels | None:
        """The largest connected part of the body in which a field exceeds a positive level."""
        image = field.take(self._nearest)
        return self._polygon(image, level) if image.ndim == 2 else self._voxels(image, level)

    @cached_property
    def _nearest(self) -> Array:
        """For each point of the whole grid, the nearest one inside. So a region can reach the wall."""
        numbers = np.cumsum(self.inside).reshape(self.inside.shape) - 1
        places = scipy.ndimage.distance_transform_edt(
            ~self.inside, return_distances=False, return_indices=True
        )
        return numbers[tuple(places)]

    def _polygon(self, image: Array, level: float) -> shapely.Polygon | None:
        # Only the part of the grid around the region is traced.
        above = image > level
        if not above.any():
            return None
        spans = (np.flatnonzero(above.any(axis=axis)) for axis in (1, 0))
        box = tuple(slice(max(span[0] - 1, 0), span[-1] + 2) for span in spans)
        x, y = self.grid[box].transpose(2, 0, 1)
        # Not `contour_generator`, whose checks of the input take longer than the tracing.
        tracer = contourpy.SerialContourGenerator(x, y, image[box], **_TRACING)
        traced: list[list[Array]] = list(tracer.filled(level, np.inf))  # type: ignore[arg-type]
        rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*traced))
        parts = [polygon_of(outer, holes) for outer, *holes in rings]
        if (above & ~self.inside).any():
            parts = polygons(shapely.intersection(shapely.make_valid(parts), self._wall))
        largest = max(parts, key=shapely.area, default=None)
        return None if largest is None else without_specks(largest, SPECK_SHARE * largest.area)

    @cached_property
    def _wall(self) -> shapely.Polygon:
        return self.domain.imaged_outline.simplify(self.spacing / 100)

    def _voxels(self, image: Array, level: float) -> Voxels | None:
        places, coordinates = self._voxel_coordinates
        mask = np.zeros(SHAPE, dtype=bool)
        mask.flat[places] = scipy.ndimage.map_coordinates(image, coordinates, order=1) > level
        return max(parts_of(mask), key=lambda part: len(part.places), default=None)

    @cached_property
    def _voxel_coordinates(self) -> tuple[Array, Array]:
        centers = voxel_centers()
        inside = self.domain.contains(centers)
        return np.flatnonzero(inside), ((centers[inside] - self.grid[0, 0, 0]) / self.spacing).T
