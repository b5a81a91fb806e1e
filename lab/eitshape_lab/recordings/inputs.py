"""Files that hold the voltages of electrodes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.mapped import load_rows
from eitshape.common.messages import Messages
from eitshape.io.numbers.datafiles import Source
from eitshape.measurement.request import Input, Request
from eitshape.measurement.selection import pick_frames
from eitshape_lab.devices.formats import read_recording
from eitshape_lab.devices.recording import Recording
from eitshape_lab.devices.voltages import keeps_patterns, voltages_for
from eitshape_lab.electrodes.outlines import outlines_of
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.recordings.matching import with_shared_channels
from eitshape_lab.setups.geometry import OFF_THE_WALL, electrode_numbers
from eitshape_lab.setups.loading import load_setup
from eitshape_lab.tank.pairing import mean_frame, split_frames


class Voltages(NamedTuple):
    """What one file holds: the fields of an `Input` that follow its solver."""

    frames: Array
    reference: Array | None
    messages: Messages
    times: Array | None
    frequencies: Array | None


def voltage_inputs(sources: list[Source], request: Request) -> list[Input]:
    """Reads the files, and makes the solver that they share."""
    setup, files = read_voltages(sources, request)
    solver = Reconstructor.for_setup(setup, request.h)
    return [Input(source, solver, *file) for source, file in zip(sources, files)]


def read_voltages(sources: list[Source], request: Request) -> tuple[Setup, list[Voltages]]:
    """Reads the files, and returns the setup as they amend it, and the voltages of each."""
    _check_options(request)
    given = load_setup(request.setup)
    if request.dimension not in (None, given.electrodes.domain.dimension):
        raise InputError(
            f"--dimension is {request.dimension}, but the setup is {given.electrodes.domain.dimension}D. "
            "A setup is 3D if its domain has a height; leave out --dimension"
        )
    with located("--drop"):
        given = replace(given, dropped=given.dropped + electrode_numbers(request.drop))

    empty = None
    if request.reference:
        empty = read_recording(
            Source.parse(request.reference), given, request.reference_column or request.column
        )
    own_column = None if request.reference else request.reference_column
    recordings = [read_recording(source, given, request.column, own_column) for source in sources]
    if request.ventilation:
        _check_ventilation(request, given)
    if request.difference == "frequency" and not (empty or request.reference_frames or own_column):
        recordings = [_over_frequencies(*pair, given) for pair in zip(sources, recordings)]
    with located(request.place_of(sources[0])):
        if empty is None:
            recordings = with_shared_channels(recordings)
        else:
            empty, *recordings = with_shared_channels([empty, *recordings])
    first = empty or recordings[0]
    with located(request.reference or sources[0]):
        setup = voltages_for(first, given)[1]
    framed = replace(setup, stated=replace(setup.stated, columns="frames"))  # as they are when it gets them
    framed = replace(framed, ventilated=request.ventilation)
    files = []
    for source, recording in zip(sources, recordings):
        messages = _messages(recording, empty, given, setup)
        with located(request.place_of(source)):
            values = _values(recording, given, setup)
            if empty is not None and empty.current and recording.current:
                values = values * (empty.current / recording.current)
            reference = None if empty is None else _reference(empty, given, setup)
            if recording.reference is not None and empty is None and not request.reference_frames:
                reference = _reference(recording, given, setup)
            frames, reference = split_frames(setup, values, reference, messages)
            if request.reference_frames:
                rows = pick_frames(request.reference_frames, len(frames), "--reference-frames")
                is_run = rows[-1] - rows[0] == len(rows) - 1  # a slice copies nothing
                reference = frames[rows[0] : rows[-1] + 1] if is_run else load_rows(frames, rows)
        spectral = recording.frequencies if recording.reference is not None and empty is None else None
        times = recording.clock(len(frames))
        files.append(Voltages(frames, reference, messages, times, spectral))
    return framed, files


def _over_frequencies(source: Source, recording: Recording, setup: Setup) -> Recording:
    """The mean frame at each frequency. That of the lowest is the reference."""
    if recording.reference is not None:
        return recording
    if recording.frequencies is None or len(recording.frequencies) < 2:
        raise InputError(
            f"{source}: --difference frequency needs a file with several frequencies, "
            "or the same scene at another frequency as --reference"
        )
    numbers = range(1, len(recording.frequencies) + 1)
    parts = [read_recording(source, setup, frequency=number) for number in numbers]
    if len({np.asarray(part.channels).tobytes() for part in parts}) > 1:
        raise InputError(f"{source}: its frequencies differ in their injections, so they cannot be compared")
    lowest, *others = (mean_frame(part.values) for part in parts)
    note = f"Each frame is the mean at one frequency, against {recording.frequencies[0]:g} Hz."
    return replace(recording, values=np.array(others), reference=lowest, times=None, rate=None, notes=[note])


def _check_options(request: Request) -> None:
    if request.current_order or request.negate or request.domain:
        raise InputError(
            "--current-order and --negate are for the matrix V, and so is --domain; "
            "the sign of voltages is detected, and a setup has its own domain"
        )
    if request.currents:
        raise InputError("--currents is for the matrix V; a setup has its own, under `protocol: {drive: …}`")
    if request.reference and request.reference_frames:
        raise InputError("--reference and --reference-frames each give a reference; keep one")
    if request.reference_column and request.reference_frames:
        raise InputError("--reference-column and --reference-frames each give a reference; keep one")


def _check_ventilation(request: Request, setup: Setup) -> None:
    if not (request.reference or request.reference_frames):
        raise InputError("--ventilation needs a reference; add --reference-frames all")
    extents = np.ptp(outlines_of(setup.electrodes).points.mean(axis=1), axis=0)
    if len(extents) == 3 and extents[2] > extents[:2].min():
        raise InputError(
            "--ventilation needs belts that go round the z axis, with the front of the chest towards +y; "
            "these electrodes reach further along z than across it"
        )


def _messages(recording: Recording, empty: Recording | None, given: Setup, setup: Setup) -> Messages:
    messages = Messages(list(recording.notes), list(recording.warnings))
    if recording.format != "table":
        messages.notes.insert(0, f"Format: {recording.format}.")
    if empty is not None:
        messages.warnings += [
            f"The reference: {line}" for line in empty.warnings if line not in recording.warnings
        ]
    if {*map(tuple, setup.drive.T)} - {*map(tuple, given.drive.T)}:
        messages.notes.append(f"The file's own {setup.drive.shape[1]} injections replace those of the setup.")
    if keeps_patterns(recording, given):
        messages.warnings.append(
            "This device drives adjacent pairs, but the setup has another drive, which is used."
        )
    if recording.places is not None and not _is_placed(given, recording.places):
        messages.warnings.append(
            "The setup's electrodes are not where the file places them, so the objects may be "
            "turned, mirrored or out of scale. `eitshape inspect` prints a setup with the file's places."
        )
    return messages


def _is_placed(setup: Setup, places: Array) -> bool:
    """Seen from above."""
    domain = setup.electrodes.domain
    own = outlines_of(setup.electrodes).points.mean(axis=1)[:, :2]
    given = (places[:, :2] - domain.center[:2]) / domain.radius
    return own.shape == given.shape and bool(np.linalg.norm(own - given, axis=1).max() < OFF_THE_WALL)


def _reference(recording: Recording, given: Setup, setup: Setup) -> Array:
    if recording.reference is not None:
        recording = replace(recording, values=recording.reference[None])
    return _values(recording, given, setup)


def _values(recording: Recording, given: Setup, setup: Setup) -> Array:
    values, own = voltages_for(recording, given)
    alike = own.stated == setup.stated and own.places == setup.places
    if not (alike and np.array_equal(own.drive, setup.drive) and np.array_equal(own.measure, setup.measure)):
        raise InputError("the files differ in their format or injections; one may be cut off")
    return values
