"""The HDF5 format for EIT data (Possner, Bulst and Adler, 2023).

Each set under /data has its values in Meas.V.Abs, or in Meas.V.Real and Meas.V.Imag. Its group `protocol`
has, for each electrode NN, its weight in each value's drive and measurement. /patient is never read.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.io.numbers.datafiles import Source, damage_reported
from eitshape.io.numbers.matlab import dataset_numbers, stored_arrays
from eitshape_lab.devices.recording import Recording, per_current, plausible_rate, rising
from eitshape_lab.devices.roles import unit_factor
from eitshape_lab.limits import MAX_ELECTRODES

_DRIVE = re.compile(r"data\.(.+)\.protocol\.Stim\.I\.\d+.*")


def read_eit_hdf5(source: Source, electrodes: int | None, frequency: int | None) -> Recording | None:
    """None for any other HDF5 file, or if the source names one array. Frequencies are counted from 1."""
    import h5py

    with damage_reported(), h5py.File(source.path, "r") as file:
        arrays = dict(stored_arrays(file))
        # A set without currents, such as an ECG, is no EIT.
        drives = ((_DRIVE.fullmatch(key), item) for key, item in arrays.items())
        sets = sorted({found[1] for found, item in drives if found and dataset_numbers(item).any()})
        name = source.variable
        if not sets or (name or "") in arrays:
            return None
        if name and name.isdecimal() and name not in sets:
            frequency = frequency or int(name[:9])
            name = None
        if name not in sets and (name or len(sets) > 1):
            raise InputError(f"pick a set of data with {source.path.name}:NAME from {', '.join(sets)}")
        prefix = f"data.{name or sets[0]}."
        own = {key.removeprefix(prefix): item for key, item in arrays.items() if key.startswith(prefix)}
        own |= {key: item for key, item in arrays.items() if key.startswith("instrument.")}
        return _recording(own, f"{source.path.name}:{prefix}", electrodes, frequency or 1)


def _recording(arrays: Mapping[str, Any], place: str, electrodes: int | None, frequency: int) -> Recording:
    numbers, drive, measure = _protocol(arrays)
    values = _values(arrays, len(drive))
    kept, frequencies, notes = _at_frequency(arrays, len(drive), frequency)
    wired = _wired(arrays, numbers, drive, measure, electrodes)
    if len(wired) < len(numbers):
        notes.append(f"Of {len(numbers)} channels, {len(wired)} are wired and read.")
        idle = np.delete(np.abs(drive) + np.abs(measure), wired, axis=1)
        kept &= ~idle.any(axis=1)
    if not kept.any():
        raise InputError("none of its values comes from the channels that it lists as wired")
    drive, measure, values = drive[kept][:, wired], measure[kept][:, wired], values[:, kept]
    if not _are_pairs(measure):  # each injection's potentials, in the electrodes' order
        order = np.lexsort([measure.argmax(axis=1), np.arange(len(measure)) // len(wired)])
        drive, measure, values = drive[order], measure[order], values[:, order]
    channels = _channels(drive, measure)
    if channels is None:
        raise InputError(
            "its patterns are not pairs of electrodes. State them in the setup, and name the array of "
            f"values, as in {place}Meas.V.Abs"
        )
    values, current = per_current(values, drive.max(axis=1) * measure.max(axis=1))
    rate = _first(arrays, r"(?i)instrument\..*frame_?rate.*")
    return Recording(
        "HDF5 for EIT",
        values,
        channels,
        times=_times(arrays, len(values)),
        rate=None if rate is None or rate.size != 1 else plausible_rate(rate.item()),
        frequencies=frequencies,
        current=current,
        saturated_drive=True,
        notes=notes,
    )


def _at_frequency(
    arrays: Mapping[str, Any], length: int, number: int
) -> tuple[Array, Array | None, list[str]]:
    """Which values have the frequency of that number; all frequencies; and a note if there are several."""
    stated = _first(arrays, r"protocol\.Stim\.I\.freq.*")
    frequencies = None if stated is None or stated.size not in (1, length) else np.unique(stated)
    count = 1 if frequencies is None else len(frequencies)
    if not 1 <= number <= count:
        raise InputError(f"there is no frequency {number}; the file has {count}")
    if frequencies is None or stated is None or count == 1:
        return np.ones(length, bool), frequencies, []
    chosen = frequencies[number - 1]
    return stated.ravel() == chosen, frequencies, [f"Of several frequencies, only {chosen:g} Hz is read."]


def _wired(
    arrays: Mapping[str, Any], numbers: Array, drive: Array, measure: Array, electrodes: int | None
) -> Array:
    """The places of the channels that are electrodes, in the electrodes' order."""
    order = _first(arrays, r"(?i)instrument\..*channel_?order.*")
    if order is not None:
        order = np.ravel(order)
        if not np.isin(order, numbers).all() or len(set(order)) < len(order):
            raise InputError("its channelOrder repeats a channel, or names one that its protocol lacks")
        return np.searchsorted(numbers, order)
    if _are_pairs(measure):
        return np.arange(len(numbers))
    # A device records the potential of every channel. Those after the last that carries current are spare.
    driven = np.flatnonzero(drive.any(axis=0)).max() + 1
    return np.arange(np.clip(electrodes or driven, driven, len(numbers)))


def _first(arrays: Mapping[str, Any], pattern: str) -> Array | None:
    return next((dataset_numbers(item) for key, item in arrays.items() if re.fullmatch(pattern, key)), None)


def _protocol(arrays: Mapping[str, Any]) -> tuple[Array, Array, Array]:
    """The electrodes' numbers, and (values, electrodes) weights of the drive and of the measurement.

    An electrode without a list has no part in it.
    """
    lists = [_weights(arrays, kind) for kind in ("Stim.I", "Meas.V")]
    lengths = {len(column) for weights in lists for column in weights.values()}
    if len(lengths) != 1 or not all(lists):
        raise InputError("its protocol needs lists Stim.I.NN and Meas.V.NN, all of the same length")
    listed = [number for weights in lists for number in weights]
    if max(listed) > MAX_ELECTRODES:
        raise InputError(f"its protocol names electrode {max(listed)}, and at most {MAX_ELECTRODES} are read")
    numbers, unused = np.arange(min(*listed, 1), max(listed) + 1), np.zeros(lengths.pop())
    drive, measure = (
        np.column_stack([weights.get(int(number), unused) for number in numbers]) for weights in lists
    )
    return numbers, drive, measure


def _weights(arrays: Mapping[str, Any], kind: str) -> dict[int, Array]:
    named = ((re.fullmatch(rf"protocol\.{kind}\.(\d+).*", key), item) for key, item in arrays.items())
    return {int(found[1]): np.ravel(dataset_numbers(item)).astype(float) for found, item in named if found}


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
        if re.fullmatch(r"(Time\.\w+|protocol\.Meas\.Dtime)\(m?s\)", key) and item.size == frames:
            return rising(np.ravel(dataset_numbers(item)) * unit_factor(key, "s"))
    return None
