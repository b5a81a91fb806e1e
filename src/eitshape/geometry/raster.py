"""The pixel grid of the labels: 256 × 256 over the bounding square, row 0 at the top."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from eitshape.arrays import Array, Sparse
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh

SIZE = 256
PIXEL = 2 / SIZE
AXIS = (np.arange(SIZE) + 0.5) * PIXEL - 1
BACKGROUND, RESISTIVE, CONDUCTIVE = 0, 1, 2


def pixel_centers() -> Array:
    return np.stack(np.meshgrid(AXIS, -AXIS), axis=-1)


@dataclass(frozen=True, eq=False)
class Raster:
    """Carries values between the cells of a mesh and the pixels."""

    inside: Array
    to_pixels: Sparse
    to_cells: Sparse

    @classmethod
    def over(cls, mesh: Mesh, domain: Domain) -> "Raster":
        inside = domain.contains(pixel_centers())
        cells, weights = locate(mesh, pixel_centers()[inside])
        rows = np.repeat(np.flatnonzero(inside), weights.shape[1])
        shape = (SIZE**2, len(mesh.points))
        from_nodes = sparse.csr_array((weights.ravel(), (rows, mesh.cells[cells].ravel())), shape=shape)
        to_pixels = from_nodes @ node_averages(mesh)
        nearest = np.clip(((mesh.centroids * [1, -1] + 1) / PIXEL).astype(int), 0, SIZE - 1) @ [1, SIZE]
        # A cell averages the pixels in it; the small weight serves cells that hold none.
        pairs = (np.append(cells, np.arange(len(nearest))), np.append(np.flatnonzero(inside), nearest))
        shares = np.append(np.ones(len(cells)), np.full(len(nearest), 1e-6))
        return cls(inside, to_pixels, _averaging(shares, pairs, (len(nearest), SIZE**2)))

    def image(self, cell_values: Array) -> Array:
        """The continuous, piecewise linear version of a field of cell means; zero outside the domain."""
        return (self.to_pixels @ cell_values).reshape(SIZE, SIZE)

    def cell_means(self, image: Array) -> Array:
        return self.to_cells @ image.ravel()


def node_averages(mesh: Mesh) -> Sparse:
    """The matrix that gives each node the mean over the cells around it."""
    owners = np.repeat(np.arange(len(mesh.cells)), mesh.cells.shape[1])
    return _averaging(mesh.volumes[owners], (mesh.cells.ravel(), owners), (len(mesh.points), len(mesh.cells)))


def _averaging(shares: Array, pairs: tuple[Array, Array], shape: tuple[int, int]) -> Sparse:
    return sparse.csr_array((shares / np.bincount(pairs[0], shares)[pairs[0]], pairs), shape=shape)


def locate(mesh: Mesh, points: Array) -> tuple[Array, Array]:
    """The cell of each point, or the nearest to it, and the point's barycentric coordinates there."""
    tree = KDTree(mesh.centroids)
    cells = tree.query(points)[1]
    weights = mesh.barycentric(cells, points[:, None])[:, 0]
    missed = np.flatnonzero(weights.min(axis=1) < 0)
    for others in tree.query(points[missed], k=min(6, len(mesh.cells)))[1].T[1:]:
        tried = mesh.barycentric(others, points[missed, None])[:, 0]
        better = tried.min(axis=1) > weights[missed].min(axis=1)
        cells[missed[better]], weights[missed[better]] = others[better], tried[better]
    return cells, weights


def regions_above(image: Array, level: float) -> list[shapely.Polygon]:
    """The polygons, with their holes, in which an image exceeds a level."""
    axis = np.concatenate([[AXIS[0] - PIXEL], AXIS, [AXIS[-1] + PIXEL]])
    padded = np.pad(image.astype(float), 1, constant_values=min(level - 0.5, image.min()))
    tracer = contourpy.contour_generator(axis, -axis, padded, fill_type="OuterOffset")
    traced: list[list[Array]] = list(tracer.filled(level, np.inf))  # type: ignore[arg-type]
    rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*traced)]
    return [shapely.Polygon(outer, holes) for outer, *holes in rings]


def mask_of(region: shapely.Geometry) -> Array:
    centers = pixel_centers()
    return shapely.contains_xy(region, centers[..., 0], centers[..., 1])
