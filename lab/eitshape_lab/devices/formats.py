"""Tells a file's format from its signature, its suffix or the user's preset, and calls its reader."""

import re
from pathlib import Path

import numpy as np

from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_BINARY_BYTES
from eitshape.common.mapped import file_bytes
from eitshape.io.numbers.datafiles import Source, read_numbers
from eitshape.io.numbers.signatures import is_hdf5, refuse_mesh
from eitshape.io.numbers.workbooks import EXCEL_97
from eitshape.io.text import check_file, decoded_start, is_text
from eitshape.io.values import whole
from eitshape_lab.devices import draeger
from eitshape_lab.devices.columns import from_table
from eitshape_lab.devices.goemf import read_goemf
from eitshape_lab.devices.hdf5 import read_eit_hdf5
from eitshape_lab.devices.meters import begins_with_count, read_meter_file
from eitshape_lab.devices.openeit import read_openeit
from eitshape_lab.devices.recording import Recording
from eitshape_lab.devices.sciospec import read_sciospec
from eitshape_lab.devices.sheffield import read_sheffield
from eitshape_lab.devices.swisstom import read_swisstom
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.framing import usual_lengths

USUAL_VARIABLES = ("Uel", "Uelref")  # in the archives of KIT4 and KTC2023
START = 4096  # bytes, by which a format is told
_DRAEGER = b"---Draeger EIT-Software"
_CONTAINERS = (b"\x93NUMPY", b"PK\x03\x04", b"MATLAB", b"Octave-1-", EXCEL_97)
_CONTAINER_SUFFIXES = (".mat", ".npy", ".npz", ".xlsx")
_SENTEC = {b"\0\0\0\2": 2, b"\0\0\0\4": 4, b"\4\0\0\0": 4, b"\5\0\0\0": 5, b"\1\0\0\0": 1}
_IMAGES = {".bin": "Dräger", ".zri": "Sentec"}
_UNREAD = {".et0": "FMMU", ".et3": "FMMU", ".erd": "FMMU", ".mes": "Infivision"}
_HEADERLESS = {".get": "goemf", ".raw": "sheffield"}
_TO_TABLE = "save its voltages as a table with a frame in each row, as CSV, .npy or .mat"
# Its messages with values begin with the byte B4.
_SCIOSPEC_BYTES = re.compile(r"(?i)\b(0x)?b4(([\s,;'\"]{1,4}(0x)?[0-9a-f]{1,2}\b){24}|[0-9a-f]{48})")
_SCIOSPEC = re.compile(rb"\s*\d{1,2}\s*\n(.*\n){1,2}\d{4}\.\d\d\.\d\d\.")


def read_recording(
    source: Source,
    setup: Setup | None = None,
    column: str | None = None,
    reference_column: str | None = None,
    frequency: int | None = None,
) -> Recording:
    """A file with spare channels or without a header needs the `setup`.

    The columns are those of a table. The `frequency` is counted from 1.
    """
    with located(source):
        recording = _from_device(source, setup, frequency)
        if recording is not None and (column or reference_column):
            raise InputError(
                f"--column and --reference-column are for tables, and this is a file of {recording.format}"
            )
    if recording is not None:
        return recording
    usual = USUAL_VARIABLES if setup is None else setup.variables
    table = read_numbers(source, usual=usual, frame_lengths=usual_lengths())
    with located(source):
        return from_table(table, column, reference_column)


def preset_for(source: Source) -> str | None:
    """The setup that a device's file brings with it, or None if it is no device's."""
    with located(source):
        recording = _from_device(source, None)
        if recording is not None and recording.preset is None:
            raise InputError(
                f"these are the voltages of {recording.format}; add --setup. `eitshape inspect` prints one"
            )
    return None if recording is None else recording.preset


@np.errstate(all="ignore")  # damaged bytes may be any floats
def _from_device(source: Source, setup: Setup | None, frequency: int | None = None) -> Recording | None:
    path, suffix = source.path, source.path.suffix.lower()
    electrodes = None if setup is None else len(setup.electrodes)
    if path.is_dir() and (files := _frame_files(path)):
        return read_sciospec(files, electrodes, frequency or whole(source.variable or 1))
    check_file(path, MAX_BINARY_BYTES)
    with path.open("rb") as stream:
        start = stream.read(START)
    if is_hdf5(path):
        return read_eit_hdf5(source, electrodes, frequency)
    if start.startswith(_CONTAINERS) or suffix in _CONTAINER_SUFFIXES:
        return None
    textual = is_text(start)
    refuse_mesh(path)
    _refuse_by_name(start, suffix, textual)
    if _DRAEGER in start[8:80]:
        return draeger.read_draeger(path.read_bytes())
    if start.startswith(b"\0\0\0\3") and suffix not in _HEADERLESS:
        return read_swisstom(path.read_bytes())
    if _SCIOSPEC.match(start) or suffix == ".eit" and textual and b"magnitudes" not in start:
        return read_sciospec([path], electrodes, frequency or whole(source.variable or 1))
    if not textual:
        preset = None if setup is None else setup.preset
        return _headerless(path, _HEADERLESS.get(suffix, preset))
    if re.search(r"(?im)^\W*magnitudes\s*:", head := decoded_start(start)):
        return read_openeit(path)
    return read_meter_file(path) if begins_with_count(head) else None


def _headerless(path: Path, preset: str | None) -> Recording:
    if path.suffix.lower() == ".eit":
        raise InputError(
            f"this .eit file is of no maker that is known, or it is damaged; {draeger.WAY_ROUND}"
        )
    if preset == "goemf":
        return read_goemf(path, file_bytes(path))
    if preset == "sheffield":
        return read_sheffield(file_bytes(path))
    raise InputError(
        f"this is a binary file of no known format; {_TO_TABLE}. If it is from a Goe-MF II or a "
        f"Sheffield Mk 1, give --setup goemf or sheffield, or let its name end in .get or .raw"
    )


def _refuse_by_name(start: bytes, suffix: str, textual: bool) -> None:
    if textual and _SCIOSPEC_BYTES.search(decoded_start(start)):
        raise InputError(
            "this is a log of a Sciospec's serial messages, as hex bytes, which is not read. Record .eit "
            f"files with the maker's program; or decode the messages, and {_TO_TABLE}"
        )
    if suffix in _UNREAD and not textual:
        raise InputError(f"a {suffix} file is one of {_UNREAD[suffix]}'s, which are not read; {_TO_TABLE}")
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
    if suffix in _IMAGES and not textual:
        raise InputError(
            f"a {_IMAGES[suffix]} {suffix} file holds images, not voltages; use the device's .eit file"
        )


def _frame_files(folder: Path) -> list[Path]:
    """In the order of the numbers in their names, without hidden ones."""
    found = [
        item for item in folder.iterdir() if item.suffix.lower() == ".eit" and not item.name.startswith(".")
    ]
    return sorted(found, key=lambda item: re.sub(r"\d+", lambda digits: digits[0].zfill(20), item.name))
