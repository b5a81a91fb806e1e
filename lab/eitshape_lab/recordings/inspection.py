"""What a file holds, a setup to start from, and the command to run next."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.messages import Messages
from eitshape.io.numbers.datafiles import Source
from eitshape.solving.matrix_checks import LOPSIDED
from eitshape_lab.devices.formats import read_recording
from eitshape_lab.devices.frames import as_rows
from eitshape_lab.devices.recording import Recording
from eitshape_lab.devices.voltages import voltages_for
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.framing import USUAL_ELECTRODES, framed, usual_lengths
from eitshape_lab.meshes.formats import is_mesh_file
from eitshape_lab.recordings import survey
from eitshape_lab.recordings.findings import SETUP_FILE, Inspection
from eitshape_lab.recordings.mesh_inspection import inspect_mesh, inspect_placing
from eitshape_lab.setups.loading import load_setup
from eitshape_lab.setups.places import setup_around
from eitshape_lab.tank.pairing import HOLDS_REFERENCE, mean_frame, split_frames
from eitshape_lab.tank.problem import problem_for_setup

ARCHIVES = {1264: "kit4", 2356: "ktc2023", 993: "act3"}  # by the values in one of their files
SURVEY_H = 0.06  # radii
UNKNOWABLE = "No data can show the size, where electrode 1 is, or which way the numbers run: check them."
CHECK_HEIGHTS = "Check the body's height, and those of the electrodes above its floor."
ON_A_LID = (
    "The electrodes fill a plane, so they are put on the lid of a box that stands for the ground. "
    "z is the height above its floor. For other ground, give a `mesh`."
)
NOT_RECOGNISED = (
    "not recognised; the setup below is only the most usual one. It gives each channel a gain of its own, "
    "so no data check it: try it on an object at a known place"
)


def inspect_file(
    source: Source, column: str | None, picture: Path | None = None, setup_name: str | None = None
) -> Inspection:
    """Says what a file holds.

    A mesh is drawn into the file `picture`, which by default is named after it, in the current folder. It is
    shown with the electrodes of the named setup, or else with its own.
    """
    if is_mesh_file(source):
        picture = picture or Path(f"{source.stem}_mesh.png")
        if setup_name is None:
            return inspect_mesh(source, picture)
        return inspect_placing(source, picture, setup_name)
    if picture is not None or setup_name is not None:
        raise InputError(
            f"-o and --setup are for the picture of a mesh, and {source} is none; leave them out"
        )
    recording = read_recording(source, column=column)
    with located(source):
        return _of_recording(source, column, recording)


def _of_recording(source: Source, column: str | None, recording: Recording) -> Inspection:
    rows = as_rows(recording)
    command = f"eitshape reconstruct {shlex.quote(str(source))}" + (
        f" --column {shlex.quote(column)}" if column else ""
    )
    keys, setup = _setup_for(recording, rows)
    if setup is None and _is_matrix(recording):
        facts = {"format": f"the paper's matrix V, with m = {recording.values.shape[-1]}"}
        return Inspection(facts, f"{command} -o out")
    health: dict[str, str] = {"protocol": NOT_RECOGNISED}
    if setup is not None:
        rows, health = _health(recording, rows, setup)
    times = recording.clock(len(rows))
    rate = recording.rate or (None if times is None or times[-1] == 0 else (len(rows) - 1) / times[-1])
    facts = {"format": " ".join([recording.format + ".", *recording.notes]).removesuffix(".")}
    facts |= {"frames": f"{len(rows)}, of {rows.shape[1]} values each"}
    facts |= {"rate": "not in the file" if rate is None else f"{rate:.4g} frames a second"}
    facts |= {"noise": _share(survey.noise_of(rows), "of the median value", "needs three frames")}
    if recording.frequencies is not None:
        facts["frequencies"] = ", ".join(f"{value:g}" for value in recording.frequencies) + " Hz"
    paired = recording.reference is not None or HOLDS_REFERENCE in health.get("layout", "")
    options = _options_for(recording, len(rows), paired, is_flat="height" not in keys.get("domain", {}))
    command += f"{options} --setup {keys.get('preset', SETUP_FILE)} -o out"
    return Inspection(facts | health, command, keys, list(recording.warnings), _advice_on(keys, recording))


def _advice_on(keys: dict[str, Any], recording: Recording) -> list[str]:
    if recording.places is None or "preset" in keys:
        return [UNKNOWABLE]
    if "height" not in keys["domain"]:
        return []
    return [CHECK_HEIGHTS if recording.places.shape[1] == 3 else ON_A_LID]


def _options_for(recording: Recording, frames: int, paired: bool, is_flat: bool) -> str:
    """Where the reference comes from, if the file does not hold it."""
    if frames > 2:
        return " --reference-frames all"
    if paired:
        return ""
    if recording.frequencies is not None and len(recording.frequencies) > 1:
        return " --difference frequency"
    if recording.places is None:
        return " --reference EMPTY"
    # A trunk or a core has no empty state, and may be far from any homogeneous body.
    return " --method absolute" if is_flat else ""


def _setup_for(recording: Recording, rows: Array) -> tuple[dict[str, Any], Setup | None]:
    """The keys of a setup, and that setup if the file bears it out."""
    if preset := recording.preset or ARCHIVES.get(recording.values.size):
        return {"preset": preset}, load_setup(preset)
    if recording.places is not None:
        keys = setup_around(recording.places)
        return keys, load_setup(keys)
    if recording.channels is not None:
        count = int(recording.channels.max()) + 1
        return _round(count), Setup.even(count, "adjacent").unstated()
    # The first row stands for all, since the next ones may be imaginary parts. A frame may fill several.
    stacks = (framed(rows, {count * rows.shape[1]} & usual_lengths(), count) for count in USUAL_ELECTRODES)
    trials = [rows[0], rows[len(rows) // 2], *(stack.frames[0] for stack in stacks if stack)]
    likely = next(filter(None, map(survey.likely_protocol, trials)), None)
    count, drive, measure = likely or (
        [*survey.possible_counts(rows.shape[1]), 16][0],
        "adjacent",
        "adjacent",
    )
    protocol = {"drive": drive, "measure": measure}
    keys = _round(count) | {"protocol": protocol if likely else protocol | _assumed(rows.shape[1])}
    return keys, likely and Setup.even(count, drive, measure).unstated()


def _assumed(length: int) -> dict[str, Any]:
    """What must be stated for values that fit no model, since nothing can be detected from them."""
    keys = {"order": "electrode-1", "grouping": "injection", "gains": True}
    has_extra = length not in usual_lengths() and length - 1 in usual_lengths()
    return keys | {"extra_value": "last"} if has_extra else keys


def _round(count: int) -> dict[str, Any]:
    return {
        "domain": {"radius": 1},
        "electrodes": {"count": count, "first_angle": 90, "direction": "clockwise"},
    }


def _is_matrix(recording: Recording) -> bool:
    values = recording.values
    if values.ndim < 2 or values.shape[-1] != values.shape[-2] or values.shape[-1] % 2:
        return False
    return bool(np.linalg.norm(values - values.swapaxes(-1, -2)) <= LOPSIDED * np.linalg.norm(values))


def _health(recording: Recording, rows: Array, given: Setup) -> tuple[Array, dict[str, str]]:
    """The frames, and what their mean shows if it is taken for a reference."""
    values, setup = voltages_for(recording, given)
    drive, measure = (survey.pattern_name(patterns) for patterns in (setup.drive, setup.measure))
    facts = {"protocol": f"{len(setup.electrodes)} electrodes, drive {drive}, measure {measure}"}
    messages = Messages()
    try:
        frames, reference = split_frames(setup, values, None, messages)
        frame = mean_frame(frames if reference is None else reference)
        baseline = problem_for_setup(setup, SURVEY_H).baseline(frame[None], is_reference=True)
    except InputError as error:
        return rows, facts | {"fit to a round tank": str(error)}
    reciprocity = survey.reciprocity_of(setup, baseline.reading.grids(frame))
    facts["layout"] = " ".join(messages.notes + baseline.messages.notes)
    facts["reciprocity"] = _share(reciprocity, "in the median", "the protocol has no reciprocal values")
    facts["suspect electrodes"] = survey.suspects(baseline) or "none"
    return (frames if recording.channels is None else rows), facts


def _share(value: float | None, of: str, otherwise: str) -> str:
    return otherwise if value is None else f"{100 * value:.2g} % {of}"
