"""The pixel grid of the labels: 256 × 256 over the bounding square, row 0 at the top."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array, Sparse
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.voxels import SHAPE, voxel_centers

SIZE = 256
PIXEL = 2 / SIZE
AXIS = (np.arange(SIZE) + 0.5) * PIXEL - 1
GRIDS = {2: (SIZE, SIZE), 3: SHAPE}
RESISTIVE, CONDUCTIVE = 1, 2  # the background is 0
NEIGHBOURS = 6  # nearest centroids, among which the cell of a point is sought
IRREGULAR_NEIGHBOURS = 24  # the same, for a point from which a wall has stopped the walk
MOST_STEPS = 100  # of a walk, which may go round in a circle
ON_A_FACET = 1e-9  # a barycentric coordinate may be so far below 0 by rounding
# Voxels lie on the mirror planes of the ball's mesh, where two cells are equally near. Without this shift,
# rounding would choose between them, and so a picture would depend on the processor.
TIE_BREAK = 1e-9 * np.sqrt([2, 3, 5])


def pixel_centers() -> Array:
    return np.stack(np.meshgrid(AXIS, -AXIS), axis=-1)


def grid_centers(dimension: int) -> Array:
    return pixel_centers() if dimension == 2 else voxel_centers()


@dataclass(frozen=True, eq=False)
class Raster:
    """Carries values from the cells of a mesh to its nodes, and from there to the pixels or voxels."""

    to_nodes: Sparse
    to_pixels: Sparse
    shape: tuple[int, ...]

    @classmethod
    def over(cls, mesh: Mesh, domain: Domain) -> "Raster":
        centers = grid_centers(mesh.dimension)
        inside = domain.contains(centers)
        scatter = scipy.sparse.eye_array(inside.size, format="csc")[:, np.flatnonzero(inside)]
        points = centers[inside] + (TIE_BREAK if mesh.dimension == 3 else 0)
        to_pixels = scipy.sparse.csr_array(scatter @ interpolation(mesh, points))
        return cls(node_averages(mesh), to_pixels, inside.shape)

    def image(self, cell_values: Array) -> Array:
        """The continuous, piecewise linear version of a field of cell means; zero outside the domain."""
        return (self.to_pixels @ (self.to_nodes @ cell_values)).reshape(self.shape)


def node_averages(mesh: Mesh) -> Sparse:
    """The matrix of nodal averaging: each node gets the area-weighted mean of the cells around it."""
    nodes, owners = mesh.cells.ravel(), np.repeat(np.arange(len(mesh.cells)), mesh.cells.shape[1])
    shares = mesh.volumes[owners] / np.bincount(nodes, mesh.volumes[owners])[nodes]
    return scipy.sparse.csr_array((shares, (nodes, owners)), shape=(len(mesh.points), len(mesh.cells)))


def cell_averages(mesh: Mesh) -> Sparse:
    """The matrix from values on the nodes to their mean on each cell."""
    count, corners = mesh.cells.shape
    places = np.repeat(np.arange(count), corners), mesh.cells.ravel()
    return scipy.sparse.csr_array(
        (np.full(count * corners, 1 / corners), places), shape=(count, len(mesh.points))
    )


def locate(mesh: Mesh, points: Array, searched: int = NEIGHBOURS) -> tuple[Array, Array]:
    """The cell of each point, or the nearest to it, and the point's barycentric coordinates there."""
    tree = scipy.spatial.KDTree(mesh.centroids)
    cells = tree.query(points)[1]
    weights = mesh.barycentric(cells, points[:, None])[:, 0]
    if mesh.is_irregular:
        _walk(mesh, points, cells, weights)
        searched = max(searched, IRREGULAR_NEIGHBOURS)
    missed = np.flatnonzero(weights.min(axis=1) < (-ON_A_FACET if mesh.is_irregular else 0))
    for others in tree.query(points[missed], k=min(searched, len(mesh.cells)))[1].T[1:]:
        tried = mesh.barycentric(others, points[missed, None])[:, 0]
        better = tried.min(axis=1) > weights[missed].min(axis=1)
        cells[missed[better]], weights[missed[better]] = others[better], tried[better]
    return cells, weights


def _walk(mesh: Mesh, points: Array, cells: Array, weights: Array) -> None:
    """Moves each point's cell and coordinates towards it, facet by facet, until it is reached or a wall is.

    Beside small cells, the centroid of a large one is far from most of its points.
    """
    walking = np.arange(len(points))
    for _ in range(MOST_STEPS):
        beyond = mesh.neighbours[cells[walking]]
        pulls = np.where(beyond >= 0, weights[walking], 0)
        moves = pulls.min(axis=1) < -ON_A_FACET
        if not moves.any():
            return
        walking = walking[moves]
        cells[walking] = beyond[moves, pulls[moves].argmin(axis=1)]
        weights[walking] = mesh.barycentric(cells[walking], points[walking, None])[:, 0]


def interpolation(mesh: Mesh, points: Array) -> Sparse:
    """The matrix from values on the nodes to values at the points."""
    cells, weights = locate(mesh, points)
    places = np.repeat(np.arange(len(points)), weights.shape[1]), mesh.cells[cells].ravel()
    return scipy.sparse.csr_array((weights.ravel(), places), shape=(len(points), len(mesh.points)))


def mask_of(region: shapely.Geometry) -> Array:
    """The pixels whose centres lie in a region: by the even-odd rule, along each row."""
    parts = region if isinstance(region, shapely.Polygon) else shapely.get_parts(region)
    points, rings = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    x, y = ((points * [1, -1] + 1) / PIXEL - 0.5).T  # in columns and rows
    below = np.ceil(y).astype(int).clip(0, SIZE)
    counts = np.abs(np.diff(below)) * (rings[1:] == rings[:-1])  # of the rows that each edge crosses
    edges = np.repeat(np.arange(len(counts)), counts)
    rows = (
        np.minimum(below[edges], below[edges + 1]) + np.arange(len(edges)) - (counts.cumsum() - counts)[edges]
    )
    crossings = x[edges] + (rows - y[edges]) * np.diff(x)[edges] / np.diff(y)[edges]
    # Each row has an even number of crossings, so sorted they begin and end the runs of pixels in turn.
    ends = np.sort(rows * SIZE + np.ceil(crossings).astype(int).clip(0, SIZE))
    runs = np.diff(ends, prepend=0, append=SIZE * SIZE)
    return np.repeat(np.arange(len(runs)) % 2 == 1, runs).reshape(SIZE, SIZE)
