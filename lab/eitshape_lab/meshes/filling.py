"""Fills a closed surface with tetrahedra: a regular lattice is cut where its edges cross the surface."""

from itertools import permutations

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.bisection import split_edges
from eitshape.geometry.surface import Surface
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape_lab.meshes.faults import pieces_of, place_of

INNER_NODES = 7000  # of the lattice
MOST_NODES = 300_000  # of the lattice in the whole bounding box
BISECTIONS = 9  # of an edge, to find where it crosses the surface
LEAST_CUT = 0.01  # of an edge; a smaller piece would spoil the condition of the stiffness
INWARDS = 1e-5  # of the body's size, by which a node in a side of the bounding box is moved for its test
MOST_LOSS = 0.05  # of the volume
MOST_STRAY = 0.002  # of the volume, for pieces that the lattice cuts off at a sharp edge


def filled(surface: Surface) -> Tetrahedra:
    """Fills a closed surface with tetrahedra.

    Flat sides that lie in the bounding box stay exact. Other sharp edges are blunted by up to a cell.
    """
    low, high = surface.bounds
    margin = INWARDS * (high - low).max()

    def is_inside(points: Array) -> Array:
        return surface.encloses(np.clip(points, low + margin, high - margin))

    volume = _enclosed_volume(surface)
    spacing = np.cbrt(max(volume / INNER_NODES, np.prod(high - low) / MOST_NODES))
    lattice = box_mesh(low, high, np.maximum(np.round((high - low) / spacing).astype(int), 2))
    inside = is_inside(lattice.points)
    lattice = lattice.with_cells(lattice.points, lattice.cells[inside[lattice.cells].any(axis=1)])
    edges = lattice.edges[inside[lattice.edges].sum(axis=1) == 1]
    inner, outer = lattice.points[np.where(inside[edges[:, :1]], edges, edges[:, ::-1])].swapaxes(0, 1)
    shares = np.full((len(edges), 1), 0.5)
    for step in 0.5 ** np.arange(2, 2 + BISECTIONS):
        shares += np.where(is_inside(inner + shares * (outer - inner))[:, None], step, -step)
    cut = split_edges(lattice, edges, inner + shares.clip(LEAST_CUT, 1 - LEAST_CUT) * (outer - inner))[0]
    body = cut.with_cells(cut.points, cut.cells[np.pad(inside, (0, len(edges)))[cut.cells].any(axis=1)])
    return _main_piece(body, volume, spacing)


def box_mesh(low: Array, high: Array, counts: Array) -> Tetrahedra:
    """Makes the Kuhn triangulation of a box: six tetrahedra in each of so many bricks along each axis."""
    steps = [np.eye(3, dtype=int)[list(order)].cumsum(axis=0) for order in permutations(range(3))]
    paths = np.pad(steps, [(0, 0), (1, 0), (0, 0)])
    strides = np.array([(counts[1] + 1) * (counts[2] + 1), counts[2] + 1, 1])
    cells = (np.indices(tuple(counts)).reshape(3, -1).T @ strides)[:, None, None] + paths @ strides
    shares = np.indices(tuple(counts + 1)).reshape(3, -1).T / counts
    return Tetrahedra.of(low + shares * (high - low), cells.reshape(-1, 4))


def _enclosed_volume(surface: Surface) -> float:
    """By the divergence theorem. A file's triangles may face either way, so each is tested."""
    middles = surface.corners.mean(axis=1)
    faces_inwards = surface.encloses(middles + 1e-3 * np.sqrt(surface.areas)[:, None] * surface.normals)
    heights = np.einsum("ij,ij->i", middles - surface.bounds[0], surface.normals)
    volume = float(np.where(faces_inwards, -heights, heights) @ surface.areas / 3)
    if volume <= 0:
        raise InputError("the surface encloses no volume")
    return volume


def _main_piece(body: Tetrahedra, volume: float, spacing: float) -> Tetrahedra:
    too_thin = (
        f"the body has parts that are too thin for cells of {spacing:.2g}; mesh its volume with a mesher"
    )
    if abs(body.volumes.sum() / volume - 1) > MOST_LOSS:
        raise InputError(f"{too_thin}. Or its surface crosses itself")
    pieces = pieces_of(body)
    volumes = np.bincount(pieces, body.volumes)
    if volumes.max() < (1 - MOST_STRAY) * volumes.sum():
        second = body.centroids[pieces == np.argsort(volumes)[-2]]
        raise InputError(
            f"the surface encloses a separate piece near {place_of(second)}; remove it. Or {too_thin}"
        )
    return body.with_cells(body.points, body.cells[pieces == volumes.argmax()])
