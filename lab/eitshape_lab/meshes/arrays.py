"""Finds a mesh among the variables of a .mat or .npz file: an EIDORS model, or arrays of nodes and cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located, unknown
from eitshape.io.numbers.datafiles import Source
from eitshape_lab.meshes.contents import PLANE_THICKNESS, Block, Contents, Group, NodeSet, groups_by_tag
from eitshape_lab.meshes.variables import DEEPEST, read_variables

# The names under which programs save each array, the likeliest first. Case does not matter.
NODE_NAMES = ("nodes", "node", "vtx", "g", "points", "vertices", "coordinates", "coords", "pts", "no2xy", "p")
# An array with one of these names is taken for the cells even if it is unsound, so that its fault is named.
PLAIN_CELL_NAMES = ("elems", "elem", "elements", "element", "cells")
CELL_NAMES: tuple[str, ...] = (*PLAIN_CELL_NAMES, "tetra", "tetrahedra", "tets", "tet", "tri", "triangles")
CELL_NAMES += ("simp", "simplices", "h", "el2no", "t", "faces")
_REGIONS = re.compile(r"(?i)mat(_ref|erials?)?|regions?|tissues?|labels?|markers?|tags?|subdomains?")
# Such as electrodes, elec_pos or elfaces1st; but not elec_impedance or electrode_ids.
_ELECTRODES = re.compile(
    r"(?i)elec(trode)?s?|el(ec(trode)?s?)?_?(faces|nodes|tri|pos|cent|coord|xy|loc|points)\w*"
)
_CENTERS = re.compile(r"(?i)pos|cent|coord|xy|loc|points")
WIDTHS = (3, 4, 5, 6, 7, 8, 9, 10, 11, 20, 27)  # of an array of cells, perhaps with a column of labels
_KINDS = {
    2: {3: "triangle", 4: "quad", 6: "triangle", 8: "quad", 9: "quad"},
    3: {3: "triangle", 4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra"}
    | dict.fromkeys([20, 27], "hexahedron"),
}
SAMPLED_CELLS = 200


@dataclass(frozen=True, eq=False)
class _Candidate:
    """Two arrays of one struct, which may be the nodes and the cells of a mesh."""

    prefix: str
    struct: dict[str, Any]
    node_name: str
    cell_name: str

    @property
    def is_model(self) -> bool:
        return (self.node_name, self.cell_name) == ("nodes", "elems")

    @property
    def name(self) -> str:
        """The name by which FILE:NAME picks this mesh."""
        return self.prefix.removesuffix(".") or self.node_name

    def is_within(self, name: str) -> bool:
        names = self.prefix + self.node_name, self.prefix + self.cell_name
        return name in names or self.prefix.startswith(f"{name}.")


def holds_mesh(source: Source) -> bool:
    return any(source.variable is None or item.is_within(source.variable) for item in _candidates_in(source))


def read_arrays(source: Source) -> Contents:
    candidates = _candidates_in(source)
    if not candidates:
        raise InputError(
            "it holds no mesh. Save an EIDORS model, or the arrays `nodes` and `cells`, with a row for each"
        )
    chosen = [item for item in candidates if source.variable is None or item.is_within(source.variable)]
    if not chosen:
        raise unknown("mesh", source.variable, dict.fromkeys(item.name for item in candidates))
    # The electrodes of a struct are those of its first mesh. A second one is mostly for the image.
    has_electrodes = chosen[0] is next(item for item in candidates if item.prefix == chosen[0].prefix)
    contents = _contents(chosen[0], 0 if source.path.suffix.lower() == ".npz" else 1, has_electrodes)
    if others := list(dict.fromkeys(item.name for item in chosen if item.prefix != chosen[0].prefix)):
        contents.warnings.append(
            f"The file holds several meshes, and {chosen[0].name} is used. "
            f"For another, write {source.path.name}:NAME with one of {', '.join(others)}."
        )
    return contents


def _candidates_in(source: Source) -> list[_Candidate]:
    return [
        _Candidate(prefix, struct, *names)
        for prefix, struct in _structs(read_variables(source.path), "")
        for names in _paired_names(struct)
    ]


def _structs(struct: dict[str, Any], prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    yield prefix, struct
    for key, value in struct.items():
        if isinstance(value, dict) and prefix.count(".") < DEEPEST:
            yield from _structs(value, f"{prefix}{key}.")


def _paired_names(struct: dict[str, Any]) -> list[tuple[str, str]]:
    """Pairs arrays by their names, or else where the largest index in one is the length of the other."""
    arrays = {key: value for key, value in struct.items() if _is_numeric(value) and value.ndim in (1, 2)}
    nodes = {key: value for key, value in arrays.items() if value.ndim == 2 and 2 <= min(value.shape) <= 4}
    cells = {key: value for key, value in arrays.items() if set(value.shape) & set(WIDTHS)}
    named = [
        (node_name, cell_name)
        for node_name in _in_order(nodes, NODE_NAMES)
        for cell_name in _in_order(cells, CELL_NAMES)
    ]
    indices = {key: value for key, value in cells.items() if value.ndim == 2 and _is_whole(value)}
    by_shape = [
        (node_name, cell_name)
        for node_name, points in nodes.items()
        for cell_name, values in indices.items()
        if cell_name != node_name and len(np.unique(values)) == max(points.shape) >= values.max()
    ]
    sizes = {key: -value.size for key, value in cells.items()}
    # The cells of a body outnumber those of its boundary.
    return [pair for pair in named if pair[1] in indices or pair[1] in PLAIN_CELL_NAMES] + sorted(
        by_shape, key=lambda pair: sizes[pair[1]]
    )


def _in_order(arrays: dict[str, Any], names: tuple[str, ...]) -> list[str]:
    return [key for name in names for key in arrays if key.casefold() == name]


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.size > 0


def _is_whole(values: Array) -> bool:
    return values.dtype.kind in "iu" or bool(np.isfinite(values).all() and (values == values.round()).all())


def _indices(value: Any) -> Array:
    values = np.asarray(value)
    if values.dtype.kind not in "iuf" or not _is_whole(values):
        raise InputError("the numbers of nodes must be whole numbers")
    return values.astype(np.int64)


def _contents(found: _Candidate, usual_base: int, has_electrodes: bool) -> Contents:
    struct = found.struct
    points = struct[found.node_name].astype(float)
    points = (points.T if len(points) < points.shape[1] else points)[:, :3]
    with located(found.cell_name):
        cells, labels = _without_labels(_by_rows(np.atleast_2d(_indices(struct[found.cell_name]))), points)
        base = _base_of(cells, points, usual_base)
        blocks = [_block(cells - base, points)]
    contents = Contents(f"arrays {found.prefix}{found.node_name} and {found.cell_name}", points, blocks)
    contents.groups = _regions(struct, blocks, labels)
    for key, value in struct.items():
        if _REGIONS.fullmatch(key) and _is_numeric(value) and not _is_whole(value):
            contents.warnings.append(
                f"`{key}` is not used, since it holds other than whole numbers. Number the regions there, "
                "and give their conductivities under `regions` in the domain."
            )
    for key in (key for key in struct if has_electrodes and _ELECTRODES.fullmatch(key)):
        with located(key):
            _add_electrodes(contents, key, struct[key], base)
        if contents.electrodes or contents.centers is not None:
            break
    if found.is_model and "electrode" in struct:
        contents.format, contents.model = f"EIDORS model {found.prefix}".rstrip(". "), struct
    return contents


def _by_rows(cells: Array) -> Array:
    """Returns the cells with a row for each. MATLAB's own tools have a column for each."""
    if cells.shape[1] not in WIDTHS:
        return cells.T
    is_by_columns = len(cells) in WIDTHS and _repeats_nodes(cells) and not _repeats_nodes(cells.T)
    return cells.T if is_by_columns else cells


def _repeats_nodes(cells: Array) -> bool:
    return bool((np.diff(np.sort(cells[:, :-1], axis=1), axis=1) == 0).any())


def _without_labels(cells: Array, points: Array) -> tuple[Array, Array | None]:
    """Splits off a last column of regions, which is known by having far fewer values than the others."""
    distinct = [len(np.unique(column)) for column in cells.T[[0, 1, -1]]]
    has_labels = (
        cells.shape[1] > 3 and 10 * distinct[-1] < min(distinct[:2]) and distinct[-1] < len(points) / 10
    )
    return (cells[:, :-1], cells[:, -1]) if has_labels else (cells, None)


def _base_of(cells: Array, points: Array, usual: int) -> int:
    """Returns the number of the first node. If unused nodes hide it, the right one gives smaller cells."""
    if cells.min() <= 0 or cells.max() >= len(points):
        return usual if cells.min() <= 0 and cells.max() >= len(points) else int(cells.min() > 0)
    extents = [np.nansum(np.ptp(points[cells - base], axis=1)) for base in (usual, 1 - usual)]
    return usual if extents[0] <= extents[1] else 1 - usual


def _block(cells: Array, points: Array) -> Block:
    spans = np.ptp(points[np.isfinite(points).all(axis=1)], axis=0)
    kind = _KINDS[2 if points.shape[1] == 2 or spans.min() <= PLANE_THICKNESS * spans.max() else 3].get(
        cells.shape[1]
    )
    if kind is None:
        raise InputError(f"cells of {cells.shape[1]} nodes are not known; save triangles or tetrahedra")
    corners = {("triangle", 6): 3, ("tetra", 10): 4}.get((kind, cells.shape[1]))
    if corners is None or cells.min() < 0 or cells.max() >= len(points):
        return Block(kind, cells)
    # Programs differ in where a cell of the second order lists its corners. Those lie furthest apart.
    places = points[cells[:SAMPLED_CELLS]]
    apart = np.nansum(np.linalg.norm(places[:, :, None] - places[:, None], axis=3), axis=0)
    first = max(combinations(range(cells.shape[1]), corners), key=lambda own: apart[np.ix_(own, own)].sum())
    return Block(kind, cells[:, first])


def _regions(struct: dict[str, Any], blocks: list[Block], labels: Array | None) -> list[Group]:
    count = len(blocks[0].cells)
    for key, value in struct.items():
        if _REGIONS.fullmatch(key) and _is_numeric(value) and value.size == count and _is_whole(value):
            return groups_by_tag(blocks, value.ravel(), {})
    if "mat_idx" in struct:  # EIDORS lists the cells of each material
        lists, names = _items(struct["mat_idx"]), _items(struct.get("mat_names", []))
        with located("mat_idx"):
            members = [_indices(item).ravel() - 1 for item in lists]
            if any(((item < 0) | (item >= count)).any() for item in members):
                raise InputError(f"it names cells outside 1 to {count}")
        names = names if len(names) == len(members) else [None] * len(members)
        return [Group(number, *pair) for number, pair in enumerate(zip(names, members), start=1)]
    return [] if labels is None else groups_by_tag(blocks, labels, {})


def _items(value: Any) -> list[Any]:
    """Returns the entries of a cell array, which SciPy gives bare if there is only one."""
    is_cell_array = isinstance(value, list) or isinstance(value, np.ndarray) and value.dtype == object
    return [value] if not is_cell_array else value if isinstance(value, list) else list(value.ravel())


def _add_electrodes(contents: Contents, key: str, value: Any, base: int) -> None:
    """Reads centres, a node for each electrode, or a list of nodes or of faces for each."""
    if _is_numeric(value) and not _CENTERS.search(key) and _is_whole(value[~np.isnan(value)]):
        value = np.nan_to_num(value, nan=-1)  # lists of different lengths are filled up with either
    if value is None:
        contents.warnings.append(
            f"`{key}` is stored as Python objects, which are never loaded. "
            "Save the electrodes as a table of numbers, with a row for each, filled up with -1."
        )
    elif _is_numeric(value) and value.ndim == 2 and (_CENTERS.search(key) or not _is_whole(value)):
        centers = value if value.shape[1] in (2, 3) else value.T
        contents.centers = centers.astype(float) if centers.shape[1] in (2, 3) else None
    elif _is_numeric(value):
        if value.ndim and _is_whole(value) and len(value) > 1:
            contents.electrodes = [_node_set(row, base) for row in value]
    elif isinstance(value, list | dict) or isinstance(value, np.ndarray) and value.dtype == object:
        contents.electrodes = [_node_set(item, base) for item in _items(value)]


def _node_set(item: Any, base: int) -> NodeSet:
    if isinstance(item, dict):
        listed = (item.get(key, []) for key in ("faces", "nodes"))
        item = next((value for value in listed if np.size(value) and not isinstance(value, str)), [])
    numbers = _indices(item) - base
    facets = numbers[(numbers >= 0).all(axis=1)] if numbers.ndim == 2 and numbers.shape[1] <= 3 else None
    return NodeSet(np.unique(numbers[numbers >= 0]), facets)
