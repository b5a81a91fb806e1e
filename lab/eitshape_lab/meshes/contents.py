"""What a mesh file holds, as its reader finds it. Nothing is checked yet, and nodes count from 0."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError

PLANE_THICKNESS = 1e-5  # of a mesh's size; along an axis on which it extends less, it is plane
# The dimension and the number of corners of each kind of cell, by meshio's name.
KINDS = {
    "vertex": (0, 1),
    "line": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one kind. Their corners come first, and any further nodes of a higher order after those."""

    kind: str
    cells: Array

    @property
    def dimension(self) -> int:
        return KINDS[self.kind][0]

    @property
    def corners(self) -> Array:
        return self.cells[:, : KINDS[self.kind][1]]


@dataclass(frozen=True, eq=False)
class Group:
    """Cells that the file marks. `members` count through the cells of all blocks, one block after another."""

    number: int | None
    name: str | None
    members: Array


@dataclass(frozen=True, eq=False)
class NodeSet:
    """Nodes that the file marks, and the facets between them if it lists those."""

    nodes: Array
    facets: Array | None = None
    number: int | None = None
    name: str | None = None


@dataclass(eq=False)
class Contents:
    format: str
    points: Array
    blocks: list[Block]
    groups: list[Group] = field(default_factory=list)
    node_sets: list[NodeSet] = field(default_factory=list)
    electrodes: list[NodeSet] = field(default_factory=list)  # if the file lists them as such
    centers: Array | None = None  # of electrodes, if it lists those
    model: dict[str, Any] | None = None  # EIDORS's own, which has the patterns
    warnings: list[str] = field(default_factory=list)


def groups_by_tag(blocks: list[Block], tags: Array, names: dict[tuple[int, int], str]) -> list[Group]:
    """Makes a group of each tag in each dimension. `names` are by dimension and tag."""
    dimensions = np.repeat([block.dimension for block in blocks], [len(block.cells) for block in blocks])
    order = np.lexsort((tags, dimensions))
    starts = 1 + np.flatnonzero((np.diff(tags[order]) != 0) | (np.diff(dimensions[order]) != 0))
    groups = []
    for members in np.split(order, starts):
        dimension, tag = int(dimensions[members[0]]), int(tags[members[0]])
        groups.append(Group(tag, names.get((dimension, tag)), members))
    return groups


def places_of(wanted: Array, numbers: Array) -> Array:
    """Returns where each wanted node stands among the numbers that a file gives its nodes."""
    order = np.argsort(numbers)
    places = order[np.searchsorted(numbers[order], wanted).clip(max=len(numbers) - 1)]
    if (missing := wanted[numbers[places] != wanted]).size:
        raise InputError(f"a cell has the node {missing[0]:.0f}, which the file does not list")
    return places
