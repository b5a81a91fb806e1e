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
from eitshape_lab.meshes.contents import Block, Contents, Group, NodeSet
from eitshape_lab.meshes.filling import filled
from eitshape_lab.meshes.formats import read_contents
from eitshape_lab.meshes.simplices import simplices_of

FLAT = 1e-5  # of the mesh's size; along an axis on which it extends less, it is plane
SAME_POINT = 1e-9  # of the mesh's size
_ELECTRODE_NAME = re.compile(r"(?i)(?:.*ele[ck]t?\D*|el?[\W_]*)(\d+)\D*")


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
    """In the file's units, without unused nodes, and with every cell positively oriented."""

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
        for place in np.flatnonzero(np.diff(numbers) != 1)[:1]:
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


def _user_mesh(contents: Contents) -> UserMesh:
    blocks, notes = contents.blocks, list[str]()
    dimension = max((block.dimension for block in blocks if len(block.cells)), default=0)
    if dimension < 2:
        raise InputError(
            "it has no triangles or tetrahedra. Gmsh saves only the cells of physical groups, so make one of "
            "the body too"
        )
    starts = np.cumsum([0, *(len(block.cells) for block in blocks)])
    for start, block in zip(starts, blocks):
        faults.check_nodes(block.cells, contents.points, start + 1)
    used = np.unique(
        np.concatenate([block.corners.ravel() for block in blocks if block.dimension == dimension])
    )
    axes = _axes_of(contents.points[used], dimension, notes)
    points, is_surface = contents.points[:, axes], dimension < len(axes)
    twins = _first_twins(points, used)
    if (merged := np.sum(twins[used] != used)) and not is_surface:
        place = faults.place_of(points[used[twins[used] != used][:1]])
        contents.warnings.append(
            f"{merged:,} nodes lie on others, as at {place}, and are merged with them. "
            "If a crack was meant there, give it a width."
        )
    pieces = [_simplices(Block(block.kind, twins[block.cells]), points) for block in blocks]
    of_body = [place for place, block in enumerate(blocks) if block.dimension == dimension]
    cells = np.vstack([pieces[place][0] for place in of_body])
    origins = np.concatenate([starts[place] + pieces[place][1] for place in of_body])
    faults.check_count(len(cells))
    if kinds := sorted({blocks[place].kind for place in of_body} - {"triangle", "tetra"}):
        notes.append(f"Cells of the kind {' and '.join(kinds)} are split into simplices.")
    distinct, copies = _distinct_cells(cells, len(points))

    if is_surface:
        mesh, renumbering = _compact(_filled(points, cells[distinct]))[0], np.full(len(points), -1)
        notes.append("The file holds a closed surface, which is filled with tetrahedra.")
        regions = []
    else:
        mesh, renumbering = _compact(_oriented(points, cells[distinct]))
        faults.check_cells(mesh, 1 + origins[distinct])
        regions = _regions(contents.groups, origins, copies, starts[-1])
    lower = [
        (start, *piece) for start, piece, block in zip(starts, pieces, blocks) if block.dimension < len(axes)
    ]
    node_sets = [*filter(None, (_node_set(group, lower, len(axes), starts[-1]) for group in contents.groups))]
    patches = [
        _patch(item, points, renumbering[twins]) for item in node_sets + contents.node_sets if len(item.nodes)
    ]
    electrodes = []
    for number, item in enumerate(contents.electrodes, start=1):
        with located(f"electrode {number}"):
            electrodes.append(_patch(item, points, renumbering[twins]))
    return UserMesh(contents, mesh, axes, regions, patches, electrodes, notes)


def _axes_of(points: Array, dimension: int, notes: list[str]) -> list[int]:
    """Leaves out the coordinate that is the same all over a plane mesh."""
    spans, axes = np.ptp(points, axis=0), list(range(points.shape[1]))
    if dimension == 2 and len(axes) == 3 and spans.min() <= FLAT * spans.max():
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


def _simplices(block: Block, points: Array) -> tuple[Array, Array]:
    return simplices_of(block, points if points.shape[1] == 2 else None)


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


def _node_set(
    group: Group, lower: list[tuple[int, Array, Array]], dimension: int, count: int
) -> NodeSet | None:
    """Collects a group's members among the `lower` blocks: each with its start, its simplices and origins."""
    is_member = np.zeros(count, bool)
    is_member[group.members] = True
    parts = [simplices[is_member[start + origins]] for start, simplices, origins in lower]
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
