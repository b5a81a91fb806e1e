"""Pairs the frames of an input with their reference."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_MAGNITUDE, check_magnitude
from eitshape.common.mapped import BLOCK, blocks_of
from eitshape.common.messages import Messages
from eitshape_lab.complex_columns import join_unnamed_parts
from eitshape_lab.electrodes.layouts import layouts_of
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.framing import framed

HOLDS_REFERENCE = "The file holds a reference, followed by the target."
DROPOUT = 0.5  # of the median frame; a frame further from it is no measurement


def split_frames(
    setup: Setup, data: Array, reference: Array | None, messages: Messages
) -> tuple[Array, Array | None]:
    """The data as (frames, values), and likewise the reference."""
    empties, paired = None, False
    if reference is not None:
        with located("the reference"):
            _check_finite(reference)
            empties, paired = _frames(reference, setup, messages)
        empties = empties[:1] if paired else empties
    frames, holds_reference = _frames(data, setup, messages)
    if empties is not None and empties.shape[1] != frames.shape[1]:
        raise InputError(
            f"a frame has {frames.shape[1]} values but the reference has {empties.shape[1]}; "
            "both must be measured and saved in the same way"
        )
    if holds_reference and (paired or empties is None):
        messages.notes.append(HOLDS_REFERENCE)
        _check_finite(frames[0])
        empties, frames = frames[:1] if empties is None else empties, frames[1:]
    if empties is None:
        return frames, None
    if len(empties) > 1:
        messages.notes.append(f"The reference is the mean of {len(empties)} frames.")
    return frames, empties


def mean_frame(frames: Array) -> Array:
    """The mean without lost values, and without frames in which the rig dropped out."""
    stride = 1 + len(frames) // BLOCK
    sample = _sound_values(np.vstack([block[::stride].copy() for block in blocks_of(frames)]))
    middle = np.median(sample.real, axis=0) + 1j * np.median(sample.imag, axis=0)
    reach = max(DROPOUT * np.linalg.norm(middle), 2 * np.median(np.linalg.norm(sample - middle, axis=1)))
    sums, counts = np.zeros(sample.shape[1], sample.dtype), np.zeros(sample.shape[1])
    for block in blocks_of(frames):
        sound = block[np.linalg.norm(_sound_values(block) - middle, axis=1) <= reach]
        known = np.isfinite(sound)
        sums += np.where(known, sound, 0).sum(axis=0)
        counts += known.sum(axis=0)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def runs_with_equal_losses(frames: Array) -> list[Array]:
    """Splits frames into runs of consecutive ones that lack the same values."""
    lost = np.isnan(frames)
    return np.split(frames, 1 + np.flatnonzero((lost[1:] != lost[:-1]).any(axis=1)))


def _sound_values(frames: Array) -> Array:
    return np.where(np.abs(frames) <= MAX_MAGNITUDE, frames, 0)


def _check_finite(values: Array) -> None:
    for block in blocks_of(np.atleast_1d(values)):
        if np.isinf(block).any():
            raise InputError("a value is infinite; correct it, or write NaN for a lost channel")
        check_magnitude(np.fmax.reduce(np.abs(block), axis=None))


def _frames(values: Array, setup: Setup, messages: Messages) -> tuple[Array, bool]:
    """The frames as rows, and whether they look like a reference and a target side by side."""
    layouts, columns = layouts_of(setup), setup.stated.columns
    lengths = {len(layout.places) for layout in layouts}
    usual = sorted(
        {len(layout.places) for layout in layouts if layout.omitted == (setup.stated.omitted or "none")}
    )
    framing = framed(values, lengths, setup.drive.shape[1], usual)
    if framing is None:
        wanted = " or ".join(map(str, usual))
        raise InputError(
            f"{' × '.join(map(str, values.shape))} values do not make frames of {wanted}. "
            "Check that the file is whole, and the setup's electrode count and protocol"
        )
    frames = framing.frames
    if framing.in_sequence:
        messages.notes.append(f"The file lists {len(frames)} frames, one after another.")
    elif framing.side_by_side or columns is not None and len(frames) > 1:
        return _from_columns(frames, columns, messages)
    return frames, False


def _from_columns(frames: Array, stated: str | None, messages: Messages) -> tuple[Array, bool]:
    if stated == "frames" or np.iscomplexobj(frames):
        return frames, stated == "reference-target"
    joined = join_unnamed_parts(frames, stated == "real-imaginary")
    if joined is None:
        return frames, stated == "reference-target"
    unused = "; the third is unused" if len(frames) == 3 else ""
    messages.notes.append(f"The columns are real and imaginary parts{unused}.")
    return joined, len(joined) == 2
