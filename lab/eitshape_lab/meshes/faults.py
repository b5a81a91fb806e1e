"""The faults for which a mesh is refused, each with its place in the mesh's own units.

Cells and nodes are counted from 1 in the order of the file, whatever tags it gives them.
"""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_MESH_CELLS
from eitshape.geometry.facets import area_vectors, facet_keys, facets_of
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.outlines import LARGEST_COORDINATE
from eitshape.geometry.surface import Surface

DEGENERATE_VOLUME = 1e-10  # of the cube on a cell's longest edge; so small a volume is only rounding
PROBE = 1e-3  # of a facet's size: how far outside it the body must have ended


def place_of(points: Array) -> str:
    """Writes the middle of these points."""
    middle = points.reshape(-1, points.shape[-1]).mean(axis=0)
    rounded = np.where(np.abs(middle) < 1e-9 * np.abs(points).max(), 0, middle)
    return f"({', '.join(f'{value:.6g}' for value in rounded)})"


def check_count(cells: int) -> None:
    if cells > MAX_MESH_CELLS:
        raise InputError(
            f"the mesh has {cells:,} triangles or tetrahedra, over the limit of {MAX_MESH_CELLS:,}; "
            "mesh the body more coarsely"
        )


def check_nodes(cells: Array, points: Array, first_number: int) -> None:
    """Refuses cells with a node that is not there, or is not finite. They count from `first_number`."""
    is_missing = ((cells < 0) | (cells >= len(points))).any(axis=1)
    if is_missing.any():
        cell = int(is_missing.argmax())
        raise InputError(
            f"cell {first_number + cell} has a node that is not among the {len(points):,} of the mesh"
        )
    is_unsound = ~(np.abs(points).max(axis=1) <= LARGEST_COORDINATE)
    if is_unsound[cells].any():
        cell, corner = np.argwhere(is_unsound[cells])[0]
        node = cells[cell, corner]
        raise InputError(
            f"node {node + 1}, of cell {first_number + cell}, is at {tuple(points[node].tolist())}; "
            "each coordinate must be a finite number"
        )


def check_cells(mesh: Mesh, numbers: Array) -> None:
    """Refuses a mesh that is not one conforming body. `numbers` are its cells' places in the file."""
    _check_volumes(mesh, numbers)
    _check_facets(mesh, numbers)
    _check_one_piece(mesh, numbers)
    _check_wall(mesh, numbers)


def check_closed(surface: Surface) -> None:
    """Refuses a surface with an edge that has not two triangles."""
    edges = facets_of(surface.triangles).reshape(-1, 2)
    _, first, counts = np.unique(
        facet_keys(edges, len(surface.points)), return_index=True, return_counts=True
    )
    is_faulty = counts != 2
    if is_faulty.any():
        edge = int(is_faulty.argmax())
        fault = "has a rim" if counts[edge] == 1 else f"has {counts[edge]} triangles on one edge"
        raise InputError(
            f"the file holds only a surface, which is not closed: it {fault} near "
            f"{place_of(surface.points[edges[first[edge]]])}. Close it, or save the cells of the volume too. "
            "A plane body must have one coordinate that is the same everywhere"
        )


def _check_volumes(mesh: Mesh, numbers: Array) -> None:
    sizes = np.ptp(mesh.corners, axis=1).max(axis=1)
    flat = np.flatnonzero(mesh.volumes <= DEGENERATE_VOLUME * sizes**mesh.dimension)
    if len(flat):
        others = f", nor have {len(flat) - 1} more" if len(flat) > 1 else ""
        raise InputError(
            f"cell {numbers[flat[0]]}, near {place_of(mesh.corners[flat[0]])}, has no "
            f"{'area' if mesh.dimension == 2 else 'volume'}{others}; mesh that part again"
        )


def _check_facets(mesh: Mesh, numbers: Array) -> None:
    """Refuses overlapping cells.

    Two cells on either side of a facet list it in opposite senses. Any that agree lie on the same side.
    """
    facets = facets_of(mesh.cells).reshape(-1, mesh.dimension)
    first, second = np.triu_indices(mesh.dimension, 1)
    senses = (facets[:, first] > facets[:, second]).sum(axis=1) % 2
    keys = 2 * facet_keys(facets, len(mesh.points)).astype(np.uint64) + senses.astype(np.uint64)
    sorted_keys = np.sort(keys)
    repeated = sorted_keys[1:][sorted_keys[1:] == sorted_keys[:-1]]
    if len(repeated):
        one, other = np.flatnonzero(keys == repeated[0])[:2]
        cells = numbers[[one // (mesh.dimension + 1), other // (mesh.dimension + 1)]]
        raise InputError(
            f"cells {cells[0]} and {cells[1]} overlap near {place_of(mesh.points[facets[one]])}: a node is "
            "out of its place, or a cell has a wrong node. Mesh that part again"
        )


def pieces_of(mesh: Mesh) -> Array:
    """Returns the piece of each cell. Cells that share only a node or an edge are not joined."""
    cells, corners = np.nonzero(mesh.neighbours >= 0)
    links = sparse.coo_array(
        (np.ones(len(cells), bool), (cells, mesh.neighbours[cells, corners])), (len(mesh.cells),) * 2
    )
    return connected_components(links, directed=False)[1]


def _check_one_piece(mesh: Mesh, numbers: Array) -> None:
    pieces = pieces_of(mesh)
    if pieces.max():
        sizes = np.bincount(pieces)
        smallest = np.flatnonzero(pieces == sizes.argmin())
        raise InputError(
            f"the mesh falls into {len(sizes)} pieces that share no side. The smallest has {len(smallest):,} "
            f"cells, among them cell {numbers[smallest[0]]} near {place_of(mesh.corners[smallest[0]])}. "
            "Remove it; or join the parts before you mesh them, as Gmsh's BooleanFragments does"
        )


def _check_wall(mesh: Mesh, numbers: Array) -> None:
    """Refuses hanging nodes, and a wall that touches itself.

    A hanging node leaves a facet that seems to be on the wall, but has the body just outside it.
    """
    facets, owners = mesh.boundary
    corners = mesh.points[facets]
    vectors = area_vectors(corners)
    sizes = np.linalg.norm(vectors, axis=1, keepdims=True)
    probes = corners.mean(axis=1) + PROBE * vectors / sizes * sizes ** (1 / (mesh.dimension - 1))
    if mesh.dimension == 3:
        is_inside = Surface(mesh.points, facets).encloses(probes)
    else:
        hits = shapely.STRtree(shapely.points(probes)).query(shapely.polygons(mesh.corners), "intersects")[1]
        is_inside = np.isin(np.arange(len(probes)), hits)
    if is_inside.any():
        facet = int(is_inside.argmax())
        raise InputError(
            f"near {place_of(corners[facet])}, cell {numbers[owners[facet]]} meets other cells without "
            "sharing their nodes, as at a hanging node. No current would cross there. "
            "Make the mesh conforming"
        )
    if mesh.dimension == 2:
        is_pinched = np.bincount(facets.ravel()) > 2
        if is_pinched.any():
            node = int(is_pinched.argmax())
            raise InputError(
                f"the wall touches itself at {place_of(mesh.points[[node]])}; mesh that part again"
            )
