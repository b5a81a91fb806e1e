"""Tells the format of a mesh file, and calls its reader. Most formats are left to meshio."""

import io
import re
import warnings
from contextlib import AbstractContextManager, nullcontext, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_BINARY_BYTES
from eitshape.io.numbers.datafiles import Source, damage_reported
from eitshape.io.numbers.signatures import START, mesh_format
from eitshape.io.text import check_file
from eitshape_lab.meshes import arrays, gmsh, node_lists
from eitshape_lab.meshes.contents import KINDS, Block, Contents, Group, NodeSet, groups_by_tag

ARRAY_SUFFIXES = (".mat", ".npz")
DATA_SUFFIXES = (".dat", ".xml", ".h5")  # meshio has formats for these, but mostly they hold something else
MOST_EMPTY_READS = 100
_BY_SIGNATURE = {
    "Gmsh": "gmsh",
    "Netgen": "netgen",
    "STL": "stl",
    "PLY": "ply",
    "Medit": "medit",
    "DOLFIN": "dolfin-xml",
    "Nastran": "nastran",
    "Tecplot": "tecplot",
}
# The arrays on cells that hold their groups, the likeliest first.
_TAGS = (
    r"gmsh:physical",
    r"(?i)regions?|materials?(_?ids?)?|mat_ref|tissues?|markers?|labels?|subdomains?|CellEntityIds|cell_tags",
    r"(?i)\w+:(ref|index|material|tag|zone)|attributes?|zones?|tags?|name_to_read",
    r"gmsh:geometrical",
)
_SECOND_NAMES = {"pixel": "quad", "voxel": "hexahedron"}  # VTK's, whose corners are in the order of bits
_BIT_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]


def is_mesh_file(source: Source) -> bool:
    """Tells a mesh from voltages. A file that cannot be read is left to the reader of those."""
    path = source.path
    with suppress(InputError), damage_reported():
        check_file(path, MAX_BINARY_BYTES)
        if path.suffix.lower() in ARRAY_SUFFIXES:
            return arrays.holds_mesh(source)
        return (
            mesh_format(path) is not None
            or path.suffix.lower() not in DATA_SUFFIXES
            and bool(_by_suffix(path))
        )
    return False


def read_contents(source: Source) -> Contents:
    path = source.path
    check_file(path, MAX_BINARY_BYTES)
    with damage_reported():
        if path.suffix.lower() in ARRAY_SUFFIXES:
            return arrays.read_arrays(source)
        if source.variable is not None:
            raise InputError(f"only a .mat or .npz file has variables; leave out :{source.variable}")
        name = mesh_format(path)
        with path.open("rb") as stream:
            start = stream.read(START)
        if name == "Gmsh" and gmsh.is_read_here(start):
            return gmsh.read_gmsh(path)
        if name == "Gmsh" and gmsh.is_binary_version_4(start):
            return _binary_gmsh(path)
        if name in ("TetGen", "CRTomo"):
            return node_lists.read_tetgen(path) if name == "TetGen" else node_lists.read_crtomo(path)
        if name == "VTK":
            return _through_meshio(path, name, ["vtk" if b"<VTKFile" not in start else "vtu"])
        formats = [_BY_SIGNATURE[name]] if name else _by_suffix(path)
        if not formats:
            raise InputError("this is no mesh of a known format. Save it as Gmsh's .msh or as .vtu")
        return _through_meshio(path, name or formats[0], formats)


def _binary_gmsh(path: Path) -> Contents:
    try:
        return _through_meshio(path, "Gmsh", ["gmsh"])
    except (ValueError, KeyError, IndexError) as error:
        raise InputError(
            "this binary Gmsh file is cut off, or has cells outside its physical groups, which are read only "
            "from text. Save it again without -bin"
        ) from error


def _by_suffix(path: Path) -> list[str]:
    from meshio import extension_to_filetypes

    name = path.name.lower()
    return [
        kind for suffix, kinds in extension_to_filetypes.items() if name.endswith(suffix) for kind in kinds
    ]


def _through_meshio(path: Path, name: str, formats: list[str]) -> Contents:
    mesh = _read_quietly(path, formats)
    blocks = [_block(block) for block in mesh.cells]
    contents = Contents(name, np.asarray(mesh.points, float), blocks)
    if not sum(len(block.cells) for block in blocks):
        raise InputError("it holds no cells; the file may be cut off, or hold points alone")
    names = {
        (int(value[1]), int(value[0])): key
        for key, value in mesh.field_data.items()
        if np.shape(value) == (2,)
    }
    if names and name == "Gmsh" and not any(map(np.any, mesh.cell_data.get("gmsh:physical", []))):
        # The only tags left are those of the geometry's parts, to which the names do not belong.
        contents.warnings.append(
            "The file names physical groups, but no cell is in any, as after Gmsh's -save_all in format 2. "
            "Its groups are not used; save it without that option, or in format 4.1."
        )
    elif (tags := _tags_of(mesh)) is not None:
        contents.groups = groups_by_tag(blocks, tags, names)
    starts = np.cumsum([0, *(len(block.cells) for block in blocks)])
    for key, parts in mesh.cell_sets.items():
        if not key.startswith("gmsh:") and key not in names.values():
            members = [
                start + np.asarray(part, int) for start, part in zip(starts, parts) if part is not None
            ]
            contents.groups.append(Group(None, key, np.concatenate([np.zeros(0, int), *members])))
    contents.node_sets = [NodeSet(np.asarray(nodes, int), name=key) for key, nodes in mesh.point_sets.items()]
    return contents


def _read_quietly(path: Path, formats: list[str]) -> Any:
    """Reads a file with meshio, keeps it from printing, and turns its exits into errors."""
    import meshio

    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name in formats:
            with suppress(SystemExit), _opened(path, name) as file:
                mesh = meshio.read(file, name)
                if "not closed" in printed.getvalue():
                    break
                return mesh
    reason = " ".join(printed.getvalue().partition("Error:")[0].split())[:80]
    raise InputError(
        f"the file cannot be read as {formats[0]}, or is cut off ({reason or 'no reason given'})"
    )


class _EndOfFileGuard(io.BufferedReader):
    """A file that raises an error for a reader which goes on asking for lines past their end."""

    _empty_reads = 0

    def readline(self, size: int | None = -1) -> bytes:
        return self._counted(super().readline(size))

    def read1(self, size: int = -1) -> bytes:
        return self._counted(super().read1(size))

    def _counted(self, read: bytes) -> bytes:
        self._empty_reads += not read
        if self._empty_reads > MOST_EMPTY_READS:
            raise EOFError("it ends too early")
        return read


def _opened(path: Path, name: str) -> AbstractContextManager[Any]:
    """Returns what meshio is to read. Some of its readers would never return from a file that is cut off."""
    if name in ("off", "mdpa", "tecplot"):
        stream = _EndOfFileGuard(io.FileIO(path))
        return stream if name == "mdpa" else io.TextIOWrapper(stream, encoding="utf-8")
    if name == "ply" and b"end_header" not in path.read_bytes():
        raise EOFError("its header has no end")
    if name == "wkt" and (text := path.read_bytes()).count(b"(") != text.count(b")"):
        raise EOFError("its brackets are not closed")
    return nullcontext(path)


def _block(block: Any) -> Block:
    cells = np.asarray(block.data, np.int64)
    if block.type in _SECOND_NAMES:
        return Block(_SECOND_NAMES[block.type], cells[:, _BIT_ORDER[: cells.shape[1]]])
    kind = block.type.rstrip("0123456789")
    if kind == "polygon":
        kind = {3: "triangle", 4: "quad"}.get(cells.shape[1], kind)
    if kind not in KINDS:
        raise InputError(
            f"cells of the kind {block.type} are not read; split them into triangles or tetrahedra"
        )
    return Block(kind, cells)


def _tags_of(mesh: Any) -> Array | None:
    for pattern in _TAGS:
        for key in (key for key in mesh.cell_data if re.fullmatch(pattern, key)):
            tags = np.concatenate([np.ravel(part) for part in mesh.cell_data[key]])
            if len(tags) == sum(map(len, mesh.cells)) and tags.any() and (tags % 1 == 0).all():
                return tags
    return None
