"""The values of a file, as users' programs get them."""

import warnings
from os import PathLike, fspath

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.devices.formats import read_recording
from eitshape.io.devices.recording import Recording
from eitshape.io.numbers.datafiles import Source
from eitshape.io.numbers.lengths import usual_lengths

USUAL_VARIABLES = ("Uel", "Uelref")  # in the archives of KIT4 and KTC2023


def read_frames(path: str | PathLike[str], column: str | None = None) -> Array:
    """(frames, values): what was measured, in the file's order, without a device's other readings.

    `FILE:NAME` picks a variable, and `column` that of a table. What is wrong with the file is a warning.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"read_frames needs the name of a file, not a {type(path).__name__}")
    recording = read_recording(Source.parse(fspath(path)), usual=USUAL_VARIABLES, column=column)
    for line in recording.warnings:
        warnings.warn(f"{path}: {line}", stacklevel=2)
    rows = as_rows(recording)
    return np.array(rows) if recording.reference is None else np.vstack([recording.reference, rows])


def as_rows(recording: Recording) -> Array:
    """(frames, values), as far as that can be told without a setup."""
    values, lengths = recording.values, usual_lengths()
    if recording.channels is not None:
        lengths = frozenset([len(recording.channels)])
    values = np.atleast_1d(values.squeeze())
    if values.ndim > 2:
        by_last = values[0].size not in lengths and values[..., 0].size in lengths
        return (np.moveaxis(values, -1, 0) if by_last else values).reshape(values.shape[-by_last], -1)
    if values.ndim == 1 or recording.format != "table" or values.shape[1] in lengths:
        return np.atleast_2d(values)
    if len(values) in lengths or len(values) - 1 in lengths:
        return values.T
    return values.reshape(1, -1) if values.size in lengths else values
