"""From a mesh file to one sound body of triangles or tetrahedra, with its regions and its marked nodes."""

import re
from dataclasses import dataclass, replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.progress import report_step
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.surface import Surface
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape.geometry.triangle import signed_areas
from eitshape.io.numbers.datafiles import Source
from eitshape_lab.meshes import faults
from eitshape_lab.meshes.contents import PLANE_THICKNESS, Block, Contents, Group, NodeSet
from eitshape_lab.meshes.filling import filled
from eitshape_lab.meshes.formats import read_contents
from eitshape_lab.meshes.simplices import simplices_of

SAME_POINT = 1e-9  # of the mesh's size
# Such as electrode_1, "Wall elec#2", Elektrode3 or E4; but not "electrolyte 1" or "Selection 2".
_ELECTRODE_NAME = re.compile(r"(?i)(?:.*ele[ck]trod\D*|(?:.*[\W_])?ele[ck]t?s?[\W_]*|el?[\W_]*)(\d+)\D*")


@dataclass(frozen=True, eq=False)
class Patch:
    """A marked part of a mesh that has no volume, such as an electrode."""

    places: Array  # of its nodes
    nodes: Array  # those of them that are corners of cells
    facets: Array | None = None  # if the file lists them
    number: int | None = None
    name: str | None = None


@dataclass(frozen=True, eq=False)
class UserMesh:
    """A checked mesh with its groups, in the file's units. It has no unused nodes or inverted cells."""

    contents: Contents
    mesh: Mesh
    axes: list[int]  # those of the file's coordinates that it has
    regions: list[Group]  # their members are cells of the mesh
    patches: list[Patch]
    listed_electrodes: list[Patch]
    notes: list[str]  # what was done to the file's mesh

    def has_electrodes(self) -> bool:
        return bool(self.marked_electrodes()) or self.contents.centers is not None

    def marked_electrodes(self) -> list[Patch]:
        """Returns those that the file lists, or else its groups with an electrode's name, in order."""
        if self.listed_electrodes:
            return self.listed_electrodes
        matches = ((_ELECTRODE_NAME.fullmatch(patch.name or ""), patch) for patch in self.patches)
        named = sorted(
            ((int(match[1]), patch) for match, patch in matches if match), key=lambda pair: pair[0]
        )
        numbers = [number for number, _ in named]
        is_skip = np.diff(numbers) != 1
        if is_skip.any():
            place = int(is_skip.argmax())
            raise InputError(
                f"the mesh's group {named[place][1].name} is followed by {named[place + 1][1].name}, so the "
                "electrodes' numbers are not clear. List them in order, under `groups`"
            )
        return [patch for _, patch in named]


def read_mesh(source: Source) -> UserMesh:
    with located(source):
        report_step("reading the mesh")
        contents = read_contents(source)
        report_step("checking the mesh")
        return _user_mesh(contents)


@dataclass(frozen=True, eq=False)
class _Piece:
    """A block of the file's cells, split into simplices."""

    block: Block
    simplices: Array
    origins: Array  # for each simplex, the place of its cell among all those of the file


def _user_mesh(contents: Contents) -> UserMesh:
    """Makes one checked body from the file's cells of the highest dimension."""
    dimension = _body_dimension(contents)
    of_body = [block for block in contents.blocks if block.dimension == dimension]
    used = np.unique(np.concatenate([block.corners.ravel() for block in of_body]))
    notes: list[str] = []
    axes = _axes_of(contents.points[used], dimension, notes)
    points = contents.points[:, axes]
    is_surface = dimension < len(axes)
    twins = _first_twins(points, used)
    if not is_surface:  # an STL repeats its nodes as a matter of course
        _warn_of_merging(contents, points[used[twins[used] != used]])
    if kinds := sorted({block.kind for block in of_body} - {"triangle", "tetra"}):
        notes.append(f"Cells of the kind {' and '.join(kinds)} are split into simplices.")

    pieces = _pieces_of(contents.blocks, points, twins)
    cells = np.vstack([piece.simplices for piece in pieces if piece.block.dimension == dimension])
    origins = np.concatenate([piece.origins for piece in pieces if piece.block.dimension == dimension])
    faults.check_count(len(cells))
    distinct, copies = _distinct_cells(cells, len(points))
    if is_surface:
        notes.append("The file holds a closed surface, which is filled with tetrahedra.")
        mesh, _ = _compact(_filled(points, cells[distinct]))
        renumbering = np.full(len(points), -1)
        regions = []
    else:
        mesh, renumbering = _compact(_oriented(points, cells[distinct]))
        faults.check_cells(mesh, 1 + origins[distinct])
        regions = _regions(contents.groups, origins, copies, _cell_count(contents))
    patches, electrodes = _marked_patches(contents, pieces, points, renumbering[twins])
    return UserMesh(contents, mesh, axes, regions, patches, electrodes, notes)


def _body_dimension(contents: Contents) -> int:
    """Returns the highest dimension of the file's cells, and refuses cells with unsound nodes."""
    dimension = max((block.dimension for block in contents.blocks if len(block.cells)), default=0)
    if dimension < 2:
        raise InputError(
            "it has no triangles or tetrahedra. Gmsh saves only the cells of physical groups, so make one of "
            "the body too"
        )
    start = 0
    for block in contents.blocks:
        faults.check_nodes(block.cells, contents.points, start + 1)
        start += len(block.cells)
    return dimension


def _cell_count(contents: Contents) -> int:
    return sum(len(block.cells) for block in contents.blocks)


def _warn_of_merging(contents: Contents, merged: Array) -> None:
    if len(merged):
        contents.warnings.append(
            f"{len(merged):,} nodes lie on others, as at {faults.place_of(merged[:1])}, and are merged with "
            "them. If a crack was meant there, give it a width."
        )


def _pieces_of(blocks: list[Block], points: Array, twins: Array) -> list[_Piece]:
    plane_points = points if points.shape[1] == 2 else None
    pieces, start = [], 0
    for block in blocks:
        simplices, origins = simplices_of(Block(block.kind, twins[block.cells]), plane_points)
        pieces.append(_Piece(block, simplices, start + origins))
        start += len(block.cells)
    return pieces


def _marked_patches(
    contents: Contents, pieces: list[_Piece], points: Array, renumbering: Array
) -> tuple[list[Patch], list[Patch]]:
    """Returns the file's groups that have no volume, and the electrodes that it lists."""
    dimension = points.shape[1]
    lower = [piece for piece in pieces if piece.block.dimension < dimension]
    of_groups = [_node_set(group, lower, dimension, _cell_count(contents)) for group in contents.groups]
    node_sets = [item for item in (*of_groups, *contents.node_sets) if item is not None and len(item.nodes)]
    electrodes = []
    for number, item in enumerate(contents.electrodes, start=1):
        with located(f"electrode {number}"):
            electrodes.append(_patch(item, points, renumbering))
    return [_patch(item, points, renumbering) for item in node_sets], electrodes


def _axes_of(points: Array, dimension: int, notes: list[str]) -> list[int]:
    """Leaves out the coordinate that is the same all over a plane mesh."""
    spans, axes = np.ptp(points, axis=0), list(range(points.shape[1]))
    if dimension == 2 and len(axes) == 3 and spans.min() <= PLANE_THICKNESS * spans.max():
        del axes[2 - int(spans[::-1].argmin())]
        if axes != [0, 1]:
            first, second = ("xyz"[axis] for axis in axes)
            notes.append(f"The mesh lies in {first} and {second}, which are called x and y here.")
    return axes


def _first_twins(points: Array, used: Array) -> Array:
    """Returns, for each node, the first of the used nodes that lie at its place; or else itself."""
    order = np.concatenate([used, np.setdiff1d(np.flatnonzero(np.isfinite(points).all(axis=1)), used)])
    step = SAME_POINT * np.ptp(points[used], axis=0).max() or 1.0
    # The offset keeps round coordinates away from the borders of the bins.
    bins = np.floor((points[order] - points[used[0]]) / step + 1 / np.pi)
    ranks = np.lexsort(bins.T)
    is_first = np.append(True, np.diff(bins[ranks], axis=0).any(axis=1))
    twins = np.arange(len(points))
    twins[order[ranks]] = order[ranks][is_first][np.cumsum(is_first) - 1]
    return twins


def _distinct_cells(cells: Array, node_count: int) -> tuple[Array, Array]:
    """Returns the first of each set of equal cells, and each cell's place among those.

    Gmsh's format 2 repeats a cell for each group that it is in.
    """
    ordered = np.sort(cells, axis=1)
    keys = ordered[:, 0] * node_count + ordered[:, 1], ordered[:, -2] * node_count + ordered[:, -1]
    ranks = np.lexsort(keys)
    is_first = np.append(True, (np.diff(keys[0][ranks]) != 0) | (np.diff(keys[1][ranks]) != 0))
    firsts = np.empty(len(cells), int)
    firsts[ranks] = ranks[is_first][np.cumsum(is_first) - 1]
    distinct = np.flatnonzero(firsts == np.arange(len(cells)))
    return distinct, np.searchsorted(distinct, firsts)


def _filled(points: Array, triangles: Array) -> Tetrahedra:
    is_proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    faults.check_closed(Surface(points, triangles[is_proper]))
    has_area = Surface(points, triangles).areas > 0
    return filled(Surface(points, triangles[has_area]))


def _oriented(points: Array, cells: Array) -> Mesh:
    if cells.shape[1] == 4:
        return Tetrahedra.of(points, cells)
    turned = np.where(signed_areas(points[cells])[:, None] < 0, cells[:, [1, 0, 2]], cells)
    return Mesh(points, turned, np.zeros(len(cells), bool))


def _compact(mesh: Mesh) -> tuple[Mesh, Array]:
    """Returns the mesh without its unused nodes, and the new number of each node, or −1."""
    is_used = np.bincount(mesh.cells.ravel(), minlength=len(mesh.points)) > 0
    renumbering = np.where(is_used, np.cumsum(is_used) - 1, -1)
    return replace(
        mesh, points=mesh.points[is_used], cells=renumbering[mesh.cells], is_irregular=True
    ), renumbering


def _regions(groups: list[Group], origins: Array, copies: Array, count: int) -> list[Group]:
    """Takes groups from the file's cells to the mesh's. `origins` rise, so a cell's simplices form a run."""
    firsts, sizes = np.searchsorted(origins, np.arange(count)), np.bincount(origins, minlength=count)
    regions = []
    for group in groups:
        counts = sizes[group.members]
        simplices = np.repeat(firsts[group.members] - counts.cumsum() + counts, counts) + np.arange(
            counts.sum()
        )
        if len(simplices):
            regions.append(replace(group, members=copies[simplices]))
    return regions


def _node_set(group: Group, lower: list[_Piece], dimension: int, count: int) -> NodeSet | None:
    """Collects a group's members among the `lower` pieces. The file has `count` cells in all."""
    is_member = np.zeros(count, bool)
    is_member[group.members] = True
    parts = [piece.simplices[is_member[piece.origins]] for piece in lower]
    parts = [part for part in parts if len(part)]
    if not parts:
        return None
    facets = [part for part in parts if part.shape[1] == dimension]
    nodes = np.unique(np.concatenate([part.ravel() for part in parts]))
    return NodeSet(nodes, np.vstack(facets) if facets else None, group.number, group.name)


def _patch(item: NodeSet, points: Array, renumbering: Array) -> Patch:
    if not len(item.nodes):
        raise InputError("it has no nodes")
    if item.nodes.min() < 0 or item.nodes.max() >= len(points) or not np.isfinite(points[item.nodes]).all():
        raise InputError(f"it has a node that is not among the {len(points):,} of the mesh")
    nodes = renumbering[item.nodes]
    facets = None
    if item.facets is not None and item.facets.shape[1] == points.shape[1]:
        facets = renumbering[item.facets]
    is_meshed = facets is not None and (facets >= 0).all()
    return Patch(points[item.nodes], nodes[nodes >= 0], facets if is_meshed else None, item.number, item.name)
