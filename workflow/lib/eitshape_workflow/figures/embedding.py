"""Keeps a drawing inside the file of its figure, where viewers pass over it."""

import base64
import re
import struct
import zlib
from pathlib import Path

from eitshape_workflow.figures.drawing import Drawing, drawing_bytes, drawing_from

SUFFIXES = (".png", ".pdf", ".svg")
_CHUNK = b"eiTs"  # by its letter case, a private chunk of a PNG that an editor may keep
_PNG_START, _PNG_END = 8, 12  # the bytes of its signature, and of its last chunk
_COMMENT = re.compile(rb"eitshape drawing: ([A-Za-z0-9+/=]+)")


def embed_drawing(drawing: Drawing, path: Path) -> None:
    """Adds a drawing to a file that has none, and one of the `SUFFIXES`."""
    content, data, suffix = path.read_bytes(), drawing_bytes(drawing), path.suffix.lower()
    comment = b"eitshape drawing: " + base64.b64encode(data)
    if suffix == ".png":
        chunk = struct.pack(">I", len(data)) + _CHUNK + data + struct.pack(">I", zlib.crc32(_CHUNK + data))
        content = content[:-_PNG_END] + chunk + content[-_PNG_END:]
    elif suffix == ".pdf":  # a reader starts from the last lines, so these are said again
        content += b"%" + comment + b"\n" + content[content.rindex(b"startxref") :]
    else:
        content += b"<!-- " + comment + b" -->\n"
    path.write_bytes(content)


def embedded_drawing(path: Path) -> Drawing | None:
    if path.suffix.lower() not in SUFFIXES:
        return None
    content = path.read_bytes()
    if path.suffix.lower() != ".png":
        found = _COMMENT.search(content)
        return drawing_from(base64.b64decode(found[1])) if found else None
    place = _chunk_in(content)
    return None if place is None else drawing_from(content[place.start + 8 : place.stop - 4])


def without_drawing(png: bytes) -> bytes:
    """Returns a PNG file without its drawing, which may be larger than its pixels."""
    place = _chunk_in(png)
    return png if place is None else png[: place.start] + png[place.stop :]


def _chunk_in(content: bytes) -> slice | None:
    """Finds the drawing's chunk in a PNG file: its length and kind, its data, and its checksum."""
    start = _PNG_START
    while start + _PNG_END <= len(content):
        length, kind = struct.unpack_from(">I4s", content, start)
        if kind == _CHUNK:
            return slice(start, start + length + _PNG_END)
        start += length + _PNG_END
    return None
