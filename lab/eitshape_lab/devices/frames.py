"""The values of a file, as users' programs get them."""

import warnings
from os import PathLike, fspath

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.mapped import load_rows
from eitshape.io.numbers.datafiles import Source
from eitshape_lab.devices.formats import read_recording
from eitshape_lab.devices.recording import Recording
from eitshape_lab.framing import framed, usual_lengths


def read_frames(path: str | PathLike[str], column: str | None = None) -> Array:
    """(frames, values): what was measured, in the file's order, without a device's other readings.

    `FILE:NAME` picks a variable, and `column` that of a table. What is wrong with the file is a warning.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"read_frames needs the name of a file, not a {type(path).__name__}")
    recording = read_recording(Source.parse(fspath(path)), column=column)
    for line in recording.warnings:
        warnings.warn(f"{path}: {line}", stacklevel=3)
    rows = load_rows(as_rows(recording), slice(None))
    return np.array(rows) if recording.reference is None else np.vstack([recording.reference, rows])


def as_rows(recording: Recording) -> Array:
    """(frames, values), as far as that can be told without a setup."""
    values = recording.values
    if recording.format == "table":
        lengths = usual_lengths() if recording.channels is None else [len(recording.channels)]
        framing = framed(values, lengths)
        values = np.atleast_2d(values.squeeze()) if framing is None else framing.frames
    return values.reshape(len(values), -1)
