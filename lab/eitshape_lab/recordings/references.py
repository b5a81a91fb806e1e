"""The reference that `simulate` writes beside its data. It may not destroy a file that the user made."""

import hashlib
from contextlib import suppress
from os.path import lexists
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.io.atomic import atomic_file
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.results.exports import write_array

ROUNDING = 1e-9  # relative; between two runs of one simulation


def write_reference(path: Path, values: Array) -> None:
    """A hidden file keeps its digest, by which a later run knows it for its own."""
    receipt = path.with_name(f".{path.name}.sha256")
    if lexists(path) and not _is_simulated(path, receipt, values):
        raise InputError(
            f"{path}: the reference would go here, but `simulate` did not write this file. "
            "It is kept, and nothing is written; choose another -o, or move it"
        )
    write_array(path, values)
    with atomic_file(receipt) as draft:
        draft.write_bytes(_digest(path))


def _is_simulated(path: Path, receipt: Path, values: Array) -> bool:
    with suppress(OSError):
        if receipt.read_bytes() == _digest(path):
            return True
    with suppress(InputError):
        held = read_array(Source(path)).ravel()
        return held.shape == values.shape and bool(
            np.abs(held - values).max() < ROUNDING * np.abs(values).max()
        )
    return False


def _digest(path: Path) -> bytes:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest().encode()
