"""Any file of numbers as an array. The format is told from the file's first bytes."""

import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os.path import lexists
from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_BINARY_BYTES
from eitshape.common.mapped import blocks_of, in_double
from eitshape.io.numbers import containers, matlab, octave, tables, workbooks
from eitshape.io.numbers.signatures import is_hdf5, refuse_mesh
from eitshape.io.numbers.tables import Table
from eitshape.io.text import check_file


@dataclass(frozen=True)
class Source:
    """A file, and the variable, sheet or frequency in it."""

    path: Path
    variable: str | None = None

    @classmethod
    def parse(cls, text: str, folder: Path = Path()) -> "Source":
        head, _, tail = text.rpartition(":")
        if head and tail and lexists(folder / head) and not lexists(folder / text):
            return cls(folder / head, tail)
        return cls(folder / text)

    @property
    def stem(self) -> str:
        """A folder's name has no suffix to remove."""
        return self.path.absolute().name if self.path.is_dir() else self.path.absolute().stem

    def __str__(self) -> str:
        return f"{self.path}:{self.variable}" if self.variable else str(self.path)


def read_array(source: Source, *, usual: Sequence[str] = (), columns: int | None = None) -> Array:
    """`usual` names the variables to look for; `columns` is the expected width of a table, if known."""
    return read_numbers(source, usual=usual, columns=columns).values


def read_numbers(
    source: Source,
    *,
    usual: Sequence[str] = (),
    columns: int | None = None,
    frame_lengths: Collection[int] = (),
) -> Table:
    with located(source):
        check_file(source.path, MAX_BINARY_BYTES)
        with damage_reported():
            found = _read(source, usual, columns, frame_lengths)
        table = found if isinstance(found, Table) else Table(np.asarray(found))
        values = table.values
        if values.size == 0 or values.dtype.kind not in "iufc":
            raise InputError("the array holds no numbers")
        has_infinity = any(np.isinf(block).any() for block in blocks_of(np.atleast_1d(values)))
        if has_infinity and not _has_sound_frames(values, frame_lengths):
            place = ", ".join(str(index + 1) for index in np.argwhere(np.isinf(values))[0])
            # Only frames of voltages may lack a value.
            remedy = "correct it, or write NaN for a lost channel" if frame_lengths else "correct it"
            raise InputError(f"entry ({place}) is infinite; {remedy}")
        return replace(table, values=in_double(values))


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        reason = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(f"the file is damaged or cut off ({reason}); save or copy it again") from None


def _read(
    source: Source, usual: Sequence[str], columns: int | None, frame_lengths: Collection[int]
) -> Array | Table:
    path, name = source.path, source.variable
    with path.open("rb") as stream:
        start = stream.read(520)
    if start.startswith(b"\x93NUMPY"):
        return containers.read_npy(path, may_map=bool(frame_lengths))
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            is_workbook = "xl/workbook.xml" in archive.namelist()
        if not is_workbook:
            return containers.read_npz(path, name, usual)
    if start.startswith((b"PK\x03\x04", workbooks.EXCEL_97)):
        rows = workbooks.sheet_rows(path, name, old=start.startswith(workbooks.EXCEL_97))
        return tables.table_of(rows, columns, frame_lengths)
    if is_hdf5(path):
        return matlab.read_hdf5(path, name, usual)
    refuse_mesh(path)
    if start.startswith(b"Octave-1-"):
        raise InputError("this is Octave's own binary format; save it again with `save -v7`")
    if path.suffix.lower() == ".mat" and b"\0" in start or start.startswith(b"MATLAB 5.0 MAT"):
        return matlab.read_mat(path, name, usual)
    if octave.MARK.search(start):
        return octave.read_octave(path, name, usual)
    if path.suffix.lower() in (".npy", ".npz", ".xlsx"):
        raise InputError(f"this is not a {path.suffix} file, or it is damaged; save it again")
    if name is not None:
        raise InputError(f"a text file has no variables; leave out :{name}")
    return tables.read_text_table(path, columns, frame_lengths)


def _has_sound_frames(values: Array, frame_lengths: Collection[int]) -> bool:
    """Whether this may be a series, in which an infinity spoils only its own frame."""
    shortest = min(frame_lengths, default=np.inf)
    if values.ndim == 2 and (values.shape[0] == values.shape[1] or max(values.shape) < shortest):
        return False
    sound = ~np.isinf(values).reshape(len(values), -1)
    return (
        min(values.shape) > 1 and values.ndim > 1 and bool(sound.all(axis=1).any() or sound.all(axis=0).any())
    )
