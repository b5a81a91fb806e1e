"""Tells a file's format from its content, and calls its reader."""

import re
from collections.abc import Sequence
from pathlib import Path

from eitshape.errors import InputError, located
from eitshape.io.numbers.datafiles import Source, read_numbers
from eitshape.io.text import check_file
from eitshape.io.values import whole
from eitshape.limits import MAX_BINARY_BYTES
from eitshape_lab.devices import draeger
from eitshape_lab.devices.columns import from_table
from eitshape_lab.devices.goemf import read_goemf
from eitshape_lab.devices.openeit import read_openeit
from eitshape_lab.devices.recording import Recording
from eitshape_lab.devices.sciospec import read_sciospec
from eitshape_lab.devices.sheffield import read_sheffield
from eitshape_lab.devices.swisstom import read_swisstom
from eitshape_lab.framing import usual_lengths

START = 4096  # bytes, by which a format is told
_DRAEGER = b"---Draeger EIT-Software"
_CONTAINERS = (b"\x93NUMPY", b"PK\x03\x04", b"\x89HDF", b"MATLAB")
_SENTEC = {b"\0\0\0\2": 2, b"\0\0\0\4": 4, b"\4\0\0\0": 4, b"\5\0\0\0": 5, b"\1\0\0\0": 1}
_IMAGES = {".bin": "Dräger", ".zri": "Sentec"}
_SCIOSPEC = re.compile(rb"\s*\d{1,2}\s*\n(.*\n){1,2}\d{4}\.\d\d\.\d\d\.")


def read_recording(
    source: Source, *, usual: Sequence[str] = (), electrodes: int | None = None, column: str | None = None
) -> Recording:
    """`usual` names the variables to look for. A file with spare channels needs the `electrodes`."""
    with located(source):
        recording = _from_device(source, electrodes)
        if recording is not None and column is not None:
            raise InputError(f"--column is for tables, and this is a file of {recording.format}")
    if recording is not None:
        return recording
    table = read_numbers(source, usual=usual, frame_lengths=usual_lengths())
    with located(source):
        return from_table(table, column)


def preset_for(source: Source) -> str | None:
    """The setup that a device's file brings with it, or None if it is no device's."""
    with located(source):
        recording = _from_device(source, None)
        if recording is not None and recording.preset is None:
            raise InputError(
                f"these are the voltages of {recording.format}; add --setup. `eitshape inspect` prints one"
            )
    return None if recording is None else recording.preset


def _from_device(source: Source, electrodes: int | None) -> Recording | None:
    path, suffix = source.path, source.path.suffix.lower()
    if path.is_dir() and (files := _frame_files(path)):
        return read_sciospec(files, electrodes, whole(source.variable or 1))
    check_file(path, MAX_BINARY_BYTES)
    with path.open("rb") as stream:
        start = stream.read(START)
    is_text = start[:2] in (b"\xff\xfe", b"\xfe\xff") or not re.search(rb"[\0-\x08]", start)
    if start.startswith(_CONTAINERS):
        return None
    _refuse_by_name(start, suffix, is_text)
    if _DRAEGER in start[8:80]:
        return draeger.read_draeger(path.read_bytes())
    if start.startswith(b"\0\0\0\3"):
        return read_swisstom(path.read_bytes())
    if _SCIOSPEC.match(start) or suffix == ".eit" and is_text:
        return read_sciospec([path], electrodes, whole(source.variable or 1))
    if re.search(rb"(?im)^(\xef\xbb\xbf)?\s*magnitudes\s*:", start):
        return read_openeit(path)
    if is_text or suffix == ".mat":
        return None
    if suffix == ".eit":
        raise InputError(
            f"this .eit file is of no maker that is known, or it is damaged; {draeger.WAY_ROUND}"
        )
    size = path.stat().st_size
    if suffix == ".get" or suffix != ".raw" and size % 1024 == 0:
        return read_goemf(path, path.read_bytes())
    return read_sheffield(path.read_bytes()) if suffix == ".raw" or size % 416 == 0 else None


def _refuse_by_name(start: bytes, suffix: str, is_text: bool) -> None:
    if start.startswith(_DRAEGER):
        raise InputError(f"this is a Dräger .get file, which is not read; {draeger.WAY_ROUND}")
    if start.startswith(b"\xff\xfe") and "<EIT_File>".encode("utf-16-le") in start:
        raise InputError(f"this is a Carefusion file, which is not read; {draeger.WAY_ROUND}")
    if start[:4] in _SENTEC and suffix not in (".get", ".raw", ".mat", *_IMAGES):
        version = _SENTEC[start[:4]]
        raise InputError(
            f"this is a Swisstom or Sentec file of version {version}, and only 3 is read; {draeger.WAY_ROUND}"
        )
    if start.lstrip(b"\xef\xbb\xbf").startswith(b"Setup type:"):
        raise InputError(
            "this is a Sciospec .setUp file, which holds no voltages; name the folder of .eit files"
        )
    if suffix in _IMAGES and not is_text:
        raise InputError(
            f"a {_IMAGES[suffix]} {suffix} file holds images, not voltages; use the device's .eit file"
        )


def _frame_files(folder: Path) -> list[Path]:
    """In the order of the numbers in their names, without hidden ones."""
    found = [
        item for item in folder.iterdir() if item.suffix.lower() == ".eit" and not item.name.startswith(".")
    ]
    return sorted(found, key=lambda item: re.sub(r"\d+", lambda digits: digits[0].zfill(20), item.name))
