"""Kinds of file that their first bytes tell."""

import re
from pathlib import Path

from eitshape.common.errors import InputError

HDF5 = b"\x89HDF"
LEAST_USER_BLOCK = 512  # bytes; HDF5 may begin after so many, or after twice, four times, … as many
_MESHES = {
    "Gmsh": rb"\$(MeshFormat|NOD)\b",
    "VTK": rb"# vtk DataFile|(<\?xml[^>]*>\s*)?<VTKFile",
    "Netgen": rb"(#.*\s+)?mesh3d\s",
    "STL": rb"solid\b.*\s+facet normal",
    "PLY": rb"ply\s+format",
    "Medit": rb"MeshVersionFormatted",
}


def is_hdf5(path: Path) -> bool:
    offset, size = 0, path.stat().st_size
    with path.open("rb") as stream:
        while offset < size:
            stream.seek(offset)
            if stream.read(len(HDF5)) == HDF5:
                return True
            offset = 2 * offset or LEAST_USER_BLOCK
    return False


def refuse_mesh(start: bytes) -> None:
    for name, pattern in _MESHES.items():
        if re.match(pattern, start.removeprefix(b"\xef\xbb\xbf").lstrip()):
            raise InputError(
                f"this is a {name} mesh, and eitshape makes its own meshes. Save the points of its boundary "
                "as a table of x and y, and name that as the domain's `outline`"
            )
