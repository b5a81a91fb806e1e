"""A long recording stays in its file, and only the frames in use take memory."""

import mmap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array

LONG_FILE = 2**22  # bytes, from which a file of frames is mapped and not read
BLOCK = 2048  # frames at a time


def is_long(path: Path) -> bool:
    return path.stat().st_size >= LONG_FILE


def file_bytes(path: Path) -> Any:
    return np.memmap(path, np.uint8, "r").data if is_long(path) else path.read_bytes()


def in_double(values: Array) -> Array:
    """Converts the values to double precision, unless they are mapped: `load_rows` then does so."""
    if _mapping_of(values) is not None:
        return values
    return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def load_rows(frames: Array, rows: Array | slice) -> Array:
    """Reads these rows in double precision, and gives the file's pages back to the system."""
    mapping = _mapping_of(frames)
    if mapping is None:
        return frames[rows]
    loaded = np.array(frames[rows], complex if frames.dtype.kind == "c" else float)
    if hasattr(mmap, "MADV_DONTNEED"):
        mapping.madvise(mmap.MADV_DONTNEED)
    return loaded


def blocks_of(frames: Array) -> Iterator[Array]:
    return (load_rows(frames, slice(first, first + BLOCK)) for first in range(0, len(frames), BLOCK))


def _mapping_of(holder: Any) -> mmap.mmap | None:
    while holder is not None and not isinstance(holder, mmap.mmap):
        holder = holder.obj if isinstance(holder, memoryview) else getattr(holder, "base", None)
    # A program's own map may be private, and would lose its changes with its pages.
    return holder if holder is not None and memoryview(holder).readonly else None
