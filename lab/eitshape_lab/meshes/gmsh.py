"""Gmsh's text formats 1 and 4. meshio reads neither 1 nor 4.0, nor 4.1 if only some cells are in groups."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_BINARY_BYTES
from eitshape.io.text import read_text
from eitshape_lab.meshes.contents import Block, Contents, Group, groups_by_tag, places_of

_CODES = {
    "vertex": (15,),
    "line": (1, 8, 26),
    "triangle": (2, 9, 20, 21),
    "quad": (3, 10, 16, 36),
    "tetra": (4, 11, 29),
    "hexahedron": (5, 12, 17, 92),
    "wedge": (6, 13, 18, 90),
    "pyramid": (7, 14, 19),
}
_KINDS = {code: kind for kind, codes in _CODES.items() for code in codes}
_READ_HERE = re.compile(rb"\$NOD\b|\$MeshFormat\s+4(\.\d)?\s+0\s")


def is_read_here(start: bytes) -> bool:
    return bool(_READ_HERE.search(start))


def is_binary_version_4(start: bytes) -> bool:
    return bool(re.search(rb"\$MeshFormat\s+4(\.\d)?\s+1\s", start))


def read_gmsh(path: Path) -> Contents:
    text = read_text(path, MAX_BINARY_BYTES)
    if "$PartitionedEntities" in text:
        raise InputError("the mesh is partitioned, which hides its groups; save it without Gmsh's -part")
    if "$MeshFormat" not in text:
        return _first_version(text)
    version = _section(text, "MeshFormat")[0].split()[0]
    is_version_4_1 = version == "4.1"
    numbers, points = _nodes(iter(_section(text, "Nodes")[1:]), is_version_4_1)
    tags_of = _physical_tags(_section(text, "Entities"), is_version_4_1) if "$Entities" in text else {}
    blocks, members, count = [], defaultdict(list), 0
    lines = iter(_section(text, "Elements")[1:])
    for line in lines:
        first, second, code, size = map(int, line.split())
        dimension, entity = (first, second) if is_version_4_1 else (second, first)
        if size:
            blocks.append(Block(_kind(code), places_of(_rows(lines, size)[:, 1:], numbers)))
        for tag in tags_of.get((dimension, entity), []):
            members[dimension, tag].append(count + np.arange(size))
        count += size
    names = _names(_section(text, "PhysicalNames")[1:]) if "$PhysicalNames" in text else {}
    groups = [Group(key[1], names.get(key), np.concatenate(parts)) for key, parts in sorted(members.items())]
    return Contents(f"Gmsh {version}", points, blocks, groups)


def _first_version(text: str) -> Contents:
    """A cell's row has its number, code, physical and elementary tag, and its count of nodes."""
    count, *lines = _section(text, "NOD")
    nodes = _rows(iter(lines), int(count))
    by_code = defaultdict(list)
    for line in _section(text, "ELM")[1:]:
        by_code[int(line.split()[1])].append(line)
    tables = {code: np.loadtxt(lines, ndmin=2) for code, lines in by_code.items()}
    blocks = [Block(_kind(code), places_of(rows[:, 5:], nodes[:, 0])) for code, rows in tables.items()]
    tags = np.concatenate([rows[:, 2] for rows in tables.values()])
    return Contents("Gmsh 1", nodes[:, 1:], blocks, groups_by_tag(blocks, tags, {}))


def _section(text: str, name: str) -> list[str]:
    start, end = (re.search(rf"\${mark}{name}\b", text) for mark in ("", "(End|END)"))
    if start is None or end is None:
        raise InputError(f"the section ${name} is missing or cut off; save or copy the file again")
    return [line for line in text[start.end() : end.start()].split("\n") if line.strip()]


def _rows(lines: Iterator[str], count: int) -> Array:
    return np.loadtxt([next(lines) for _ in range(count)], ndmin=2)


def _nodes(lines: Iterator[str], is_version_4_1: bool) -> tuple[Array, Array]:
    """Returns the number and the place of each node. In 4.1 a block lists all its numbers first."""
    tables = []
    for line in lines:
        if count := int(line.split()[3]):
            parts = [_rows(lines, count) for _ in range(2 if is_version_4_1 else 1)]
            tables.append(np.hstack(parts)[:, :4])
    nodes = np.vstack(tables)
    return nodes[:, 0], nodes[:, 1:]


def _physical_tags(lines: list[str], is_version_4_1: bool) -> dict[tuple[int, int], list[int]]:
    """Returns those of each entity, by its dimension and tag. They follow its bounding box."""
    found = {}
    for dimension, line in zip(np.repeat(np.arange(4), list(map(int, lines[0].split()))), lines[1:]):
        words = line.split()
        count, *rest = words[4 if is_version_4_1 and dimension == 0 else 7 :]
        found[int(dimension), int(words[0])] = [abs(int(tag)) for tag in rest[: int(count)]]
    return found


def _names(lines: list[str]) -> dict[tuple[int, int], str]:
    rows = (line.split(maxsplit=2) for line in lines)
    return {(int(dimension), int(tag)): name.strip().strip('"') for dimension, tag, name in rows}


def _kind(code: int) -> str:
    if code not in _KINDS:
        raise InputError(f"Gmsh's element type {code} is not read; save the mesh with the order 1 or 2")
    return _KINDS[code]
