"""The HDF5 format for EIT data (Possner, Bulst and Adler, 2023).

Each set under /data has its values in Meas.V.Abs, or in Meas.V.Real and Meas.V.Imag. Its group `protocol`
has, for each electrode NN, its weight in each value's drive and measurement. /patient is never read.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.numbers.datafiles import Source, damage_reported
from eitshape.io.numbers.matlab import dataset_numbers, stored_arrays
from eitshape_lab.devices.recording import Recording, per_current, rising
from eitshape_lab.devices.roles import unit_factor

_DRIVE = re.compile(r"data\.(.+)\.protocol\.Stim\.I\.\d+.*")


def read_eit_hdf5(source: Source) -> Recording | None:
    """None for any other HDF5 file, or if the source names one array."""
    import h5py

    with damage_reported(), h5py.File(source.path, "r") as file:
        arrays = dict(stored_arrays(file))
        # A set without currents, such as an ECG, is no EIT.
        drives = ((_DRIVE.fullmatch(key), item) for key, item in arrays.items())
        sets = sorted({found[1] for found, item in drives if found and dataset_numbers(item).any()})
        if not sets or source.variable in arrays:
            return None
        if source.variable not in sets and (source.variable or len(sets) > 1):
            raise InputError(f"pick a set of data with {source.path.name}:NAME from {', '.join(sets)}")
        prefix = f"data.{source.variable or sets[0]}."
        own = {key.removeprefix(prefix): item for key, item in arrays.items() if key.startswith(prefix)}
        return _recording(own, f"{source.path.name}:{prefix}")


def _recording(arrays: Mapping[str, Any], place: str) -> Recording:
    drive, measure = (_weights(arrays, kind) for kind in ("Stim.I", "Meas.V"))
    values = _values(arrays, len(drive))
    frequencies = _first(arrays, r"protocol\.Stim\.I\.freq.*")
    notes = []
    if frequencies is not None and frequencies.size == len(drive) and np.ptp(frequencies):
        kept = frequencies.ravel() == frequencies.min()
        drive, measure, values = drive[kept], measure[kept], values[:, kept]
        notes.append(f"Of several frequencies, only {frequencies.min():g} Hz is read.")
    channels = _channels(drive, measure)
    if channels is None:
        raise InputError(
            "its patterns are not pairs of electrodes. State them in the setup, and name the array of "
            f"values, as in {place}Meas.V.Abs"
        )
    values, current = per_current(values, drive.max(axis=1) * measure.max(axis=1))
    times = _times(arrays, len(values))
    return Recording(
        "HDF5 for EIT", values, channels, times=times, current=current, saturated_drive=True, notes=notes
    )


def _first(arrays: Mapping[str, Any], pattern: str) -> Array | None:
    return next((dataset_numbers(item) for key, item in arrays.items() if re.fullmatch(pattern, key)), None)


def _weights(arrays: Mapping[str, Any], kind: str) -> Array:
    """(values, electrodes)"""
    named = ((re.fullmatch(rf"protocol\.{kind}\.(\d+).*", key), item) for key, item in arrays.items())
    weights = {int(found[1]): np.ravel(dataset_numbers(item)) for found, item in named if found}
    if len({len(column) for column in weights.values()}) != 1 or max(weights) - min(weights) >= len(weights):
        raise InputError(f"its protocol needs a list {kind}.NN of the same length for each electrode")
    return np.column_stack([weights[number] for number in sorted(weights)]).astype(float)


def _values(arrays: Mapping[str, Any], length: int) -> Array:
    """(frames, values). MATLAB and C store the axes in opposite orders."""
    real, imaginary, size = (_first(arrays, rf"Meas\.V\.{part}.*") for part in ("Real", "Imag", "Abs"))
    values = size if real is None else real if imaginary is None else real + 1j * imaginary
    if values is None or length not in np.shape(values) or np.ndim(values) > 2:
        raise InputError(
            f"it needs Meas.V.Abs or Meas.V.Real, with the {length} values of its protocol a frame"
        )
    values = np.atleast_2d(values).astype(complex if np.iscomplexobj(values) else float)
    return values if values.shape[1] == length else values.T


def _channels(drive: Array, measure: Array) -> Array | None:
    """For pairs; or for the potentials of all electrodes in turn."""
    if drive.shape != measure.shape or not _are_pairs(drive):
        return None
    columns = [drive.argmax(axis=1), drive.argmin(axis=1), measure.argmax(axis=1)]
    if _are_pairs(measure):
        return np.column_stack([*columns, measure.argmin(axis=1)])
    count = drive.shape[1]
    in_turn = np.array_equal(np.sign(measure), np.tile(np.eye(count), (len(measure) // count, 1)))
    return np.column_stack([*columns, np.full(len(drive), -1)]) if in_turn else None


def _are_pairs(weights: Array) -> bool:
    return bool(((weights != 0).sum(axis=1) == 2).all() and not weights.sum(axis=1).any())


def _times(arrays: Mapping[str, Any], frames: int) -> Array | None:
    for key, item in arrays.items():
        if re.fullmatch(r"Time\.\w+\(m?s\)", key) and item.size == frames:
            return rising(np.ravel(dataset_numbers(item)) * unit_factor(key, "s"))
    return None
