"""Finds the frames in an array, whichever way it was saved."""

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, located
from eitshape.limits import MAX_MAGNITUDE, check_magnitude
from eitshape.rig.layouts import layouts_of
from eitshape.rig.setup import Setup
from eitshape.shapes.problem import Findings

HOLDS_REFERENCE = "The file holds a reference, followed by the target."
DROPOUT = 0.5  # of the median frame; a frame further from it is no measurement


def split_frames(
    setup: Setup, data: Array, reference: Array | None, findings: Findings
) -> tuple[Array, Array | None]:
    """The data as (frames, values), and the reference as (values,)."""
    empties, paired = None, False
    if reference is not None:
        with located("the reference"):
            _check_finite(reference)
            empties, paired = _frames(reference, setup, findings)
        empties = empties[:1] if paired else empties
    frames, holds_reference = _frames(data, setup, findings)
    if empties is not None and empties.shape[1] != frames.shape[1]:
        raise InputError(
            f"a frame has {frames.shape[1]} values but the reference has {empties.shape[1]}; "
            "both must be measured and saved in the same way"
        )
    if holds_reference and (paired or empties is None):
        findings.notes.append(HOLDS_REFERENCE)
        _check_finite(frames[0])
        empties, frames = frames[:1] if empties is None else empties, frames[1:]
    if empties is None:
        return frames, None
    if len(empties) > 1:
        findings.notes.append(f"The reference is the mean of {len(empties)} frames.")
    return frames, mean_frame(empties)


def mean_frame(frames: Array) -> Array:
    """Without lost values, and without frames in which the rig dropped out."""
    filled = np.where(np.abs(frames) <= MAX_MAGNITUDE, frames, 0)
    middle = np.median(filled.real, axis=0) + 1j * np.median(filled.imag, axis=0)
    distances = np.linalg.norm(filled - middle, axis=1)
    sound = frames[distances <= max(DROPOUT * np.linalg.norm(middle), 2 * np.median(distances))]
    known = np.isfinite(sound)
    return np.where(
        known.any(axis=0), np.where(known, sound, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1), np.nan
    )


def _check_finite(values: Array) -> None:
    if np.isinf(values).any():
        raise InputError("a value is infinite; correct it, or write NaN for a lost channel")
    check_magnitude(np.fmax.reduce(np.abs(values), axis=None))


def _frames(values: Array, setup: Setup, findings: Findings) -> tuple[Array, bool]:
    """The frames as rows, and whether they look like a reference and a target side by side."""
    layouts, columns = layouts_of(setup), setup.stated.columns
    lengths = {len(layout.places) for layout in layouts}
    usual = sorted({len(layout.places) for layout in layouts if not layout.omitted})
    shape, values = values.shape, np.atleast_1d(values.squeeze())
    if values.ndim == 3:
        for stack in (values, np.moveaxis(values, 2, 0)):
            if stack[0].size in lengths:
                return stack.reshape(len(stack), -1), False
    for extra in (0, 1):  # some rigs add one value to a frame
        fitting = [size - extra in lengths for size in values.shape]
        if values.ndim == 2 and any(fitting):
            by_rows = fitting[1] and (not fitting[0] or _variation(values) <= _variation(values.T))
            frames = values if by_rows else values.T
            return (
                (frames, False) if by_rows and columns is None else _from_columns(frames, columns, findings)
            )
        if values.ndim <= 2 - extra and values.size - extra in lengths:
            return values.reshape(1, -1), False
    # One frame after another: as blocks with a line for each injection, or in a single column.
    block = [len(setup.drive.T) * values.shape[-1]] if values.ndim == 2 else usual
    fitting_lengths = [length for length in block if length in lengths and values.size % length == 0]
    if len(fitting_lengths) == 1 and values.ndim <= 2:
        findings.notes.append(
            f"The file lists {values.size // fitting_lengths[0]} frames, one after another."
        )
        return values.reshape(-1, fitting_lengths[0]), False
    wanted = " or ".join(map(str, usual))
    raise InputError(
        f"{' × '.join(map(str, shape))} values do not make frames of {wanted}. "
        "Check that the file is whole, and the setup's electrode count and protocol"
    )


def _variation(frames: Array) -> float:
    return float(np.nansum(np.abs(np.diff(frames, axis=0))))


def _from_columns(frames: Array, stated: str | None, findings: Findings) -> tuple[Array, bool]:
    """Columns that are not like the first are its imaginary part, or a current."""
    if stated == "frames" or np.iscomplexobj(frames):
        return frames, stated == "reference-target"
    first, *others = np.nan_to_num(frames[:8])
    alike = [np.linalg.norm(other - first) < 0.6 * np.linalg.norm(first) for other in others]
    if stated == "real-imaginary" or not any(alike[::2]) and all(alike[1::2]) or alike == [False, False]:
        if len(frames) == 3 or len(frames) % 2 == 0:
            findings.notes.append(
                "The columns are real and imaginary parts"
                + "; the third is unused" * (len(frames) == 3)
                + "."
            )
            return frames[:-1:2] + 1j * frames[1::2], len(frames) == 4
        if stated:
            raise InputError(f"{len(frames)} columns are not pairs of real and imaginary parts")
    return frames, stated == "reference-target"
