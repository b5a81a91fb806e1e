"""Kinds of file that their first bytes tell."""

import re
from pathlib import Path

from eitshape.common.errors import InputError

HDF5 = b"\x89HDF"
LEAST_USER_BLOCK = 512  # bytes; HDF5 may begin after so many, or after twice, four times, … as many
_MESHES = {
    "Gmsh": rb"\$(MeshFormat|NOD|Comments)\b",
    "VTK": rb"# vtk DataFile|(<\?xml[^>]*>\s*)?<VTKFile",
    "Netgen": rb"(#.*\s+)?mesh3d\s",
    "STL": rb"solid\b.*\s+facet normal",
    "PLY": rb"ply\s+format",
    "Medit": rb"(#.*+\s++)*+MeshVersionFormatted",
    "DOLFIN": rb"(<\?xml[^>]*>\s*)?<dolfin",
    "Nastran": rb"(?s:.*\n)?BEGIN BULK",
    "Tecplot": rb"(?is:(TITLE|VARIABLES)\s*=.*\bZONE\b)",
    # The counts of nodes and of kinds of element, then for each kind its code, its count and its nodes.
    "CRTomo": rb"\d+[ \t]+[2-4][ \t]+\d+\s*\n\s*(3\s+\d+\s+3|8\s+\d+\s+4)\s*\n\s*(3|8|11|12)\s+\d+\s+[234]\s",
}
_MESH_SUFFIXES = {".node": "TetGen", ".ele": "TetGen", ".stl": "STL"}
START = 4096  # bytes, by which a mesh is told


def is_hdf5(path: Path) -> bool:
    offset, size = 0, path.stat().st_size
    with path.open("rb") as stream:
        while offset < size:
            stream.seek(offset)
            if stream.read(len(HDF5)) == HDF5:
                return True
            offset = 2 * offset or LEAST_USER_BLOCK
    return False


def mesh_format(path: Path) -> str | None:
    """Returns the name of a file's format, if its start or its suffix shows that it is a mesh."""
    with path.open("rb") as stream:
        start = stream.read(START)
    for name, pattern in _MESHES.items():
        if re.match(pattern, start.removeprefix(b"\xef\xbb\xbf").lstrip()):
            return name
    return _MESH_SUFFIXES.get(path.suffix.lower())


def refuse_mesh(path: Path) -> None:
    if name := mesh_format(path):
        raise InputError(
            f"this is a {name} mesh, where numbers are needed. Name it as the `mesh` of a domain; "
            "`eitshape inspect` prints a setup for it"
        )
