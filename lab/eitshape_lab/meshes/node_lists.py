"""Meshes that are plain lists of nodes and cells: TetGen's and Triangle's .node and .ele, and CRTomo's."""

from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_BINARY_BYTES
from eitshape.io.text import read_text
from eitshape_lab.meshes.contents import Block, Contents, Group, NodeSet, groups_by_tag, places_of

CRTOMO_KINDS = {3: "triangle", 8: "quad"}  # its other codes are for the edges of the wall


def read_tetgen(path: Path) -> Contents:
    """Reads the two files of this stem. The markers in a .face or .edge file beside them are groups."""
    node_header, nodes = _table(path.with_suffix(".node"))
    cell_header, cells = _table(path.with_suffix(".ele"))
    dimension, numbers = node_header[1], nodes[:, 0]
    kind, wall_kind, wall_suffix = (
        ("tetra", "triangle", ".face") if dimension == 3 else ("triangle", "line", ".edge")
    )
    blocks = [Block(kind, places_of(cells[:, 1 : 1 + cell_header[1]], numbers))]
    has_regions = cells.shape[1] > 1 + cell_header[1]
    groups = groups_by_tag(blocks, cells[:, -1], {}) if has_regions else []
    if (wall_path := path.with_suffix(wall_suffix)).is_file():
        wall_header, facets = _table(wall_path)
        if wall_header[1:2] == [1]:
            blocks.append(Block(wall_kind, places_of(facets[:, 1 : 1 + dimension], numbers)))
            marked = groups_by_tag(blocks[1:], facets[:, 1 + dimension], {})
            groups += [Group(group.number, None, len(cells) + group.members) for group in marked]
    return Contents("TetGen" if dimension == 3 else "Triangle", nodes[:, 1 : 1 + dimension], blocks, groups)


def read_crtomo(path: Path) -> Contents:
    """Reads an elem.dat. An elec.dat beside it has the node of each electrode."""
    lines = _lines(path)
    node_count, kind_count = map(int, lines[0].split()[:2])
    start = 1 + kind_count + node_count
    points = _rows(lines[1 + kind_count :], node_count)[:, 1:3]
    blocks = []
    for code, count, _ in _rows(lines[1:], kind_count).astype(int):
        if code in CRTOMO_KINDS:
            blocks.append(Block(CRTOMO_KINDS[code], _rows(lines[start:], count).astype(int) - 1))
        start += count
    contents = Contents("CRTomo's grid", points, blocks)
    if (electrode_path := path.with_name("elec.dat")).is_file():
        contents.electrodes = [NodeSet(row.astype(int) - 1) for row in _table(electrode_path)[1]]
    return contents


def _table(path: Path) -> tuple[list[int], Array]:
    """Reads a line that begins with a count, and so many rows."""
    with located(path.name):
        first, *others = _lines(path)
        header = list(map(int, first.split()))
        return header, _rows(others, header[0])


def _lines(path: Path) -> list[str]:
    lines = (line.partition("#")[0] for line in read_text(path, MAX_BINARY_BYTES).split("\n"))
    return [line for line in lines if line.strip()]


def _rows(lines: list[str], count: int) -> Array:
    if len(lines) < count:
        raise InputError(f"it announces {count} rows, but {len(lines)} follow; the file is cut off")
    return np.loadtxt(lines[:count], ndmin=2)
