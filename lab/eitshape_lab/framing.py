"""The one place that decides how the values of a file form frames."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np

from eitshape.common.arrays import Array

LEAST_FRAME = 20  # values; 8 electrodes give no fewer
USUAL_ELECTRODES = (8, 12, 16, 24, 32, 48, 64, 128)


@cache
def usual_lengths() -> frozenset[int]:
    """All pairs, or all but those on the drive; or half of those, without reciprocals."""
    whole = {count * (count - less) for count in USUAL_ELECTRODES for less in (0, 1, 3, 4)}
    return frozenset(whole | {count * (count - 3) // 2 for count in USUAL_ELECTRODES})


@dataclass(frozen=True, eq=False)
class Framing:
    frames: Array  # (frames, values)
    side_by_side: bool = False  # whether they were the columns of a table
    in_sequence: bool = False  # whether they followed each other, with nothing to mark their ends


def framed(
    values: Array, lengths: Collection[int], injections: int | None = None, usual: Collection[int] = ()
) -> Framing | None:
    """Frames of one of these `lengths`, or with one value more, as some rigs add. None if there are none.

    Frames in sequence are blocks with a line for each of the `injections`, or one column of `usual` frames.
    """
    values = np.atleast_1d(values.squeeze())
    if values.ndim > 2:
        stacks = (stack for stack in (values, np.moveaxis(values, -1, 0)) if stack[0].size in lengths)
        return next((Framing(stack.reshape(len(stack), -1)) for stack in stacks), None)
    for extra in (0, 1):
        by_columns, by_rows = (
            (size - extra in lengths for size in values.shape) if values.ndim == 2 else (0, 0)
        )
        if by_rows and (not by_columns or _variation(values) <= _variation(values.T)):
            return Framing(values)
        if by_columns:
            return Framing(values.T, side_by_side=True)
        if values.ndim <= 2 - extra and values.size - extra in lengths:
            return Framing(values.reshape(1, -1))
    tried = [(injections or 0) * values.shape[1]] if values.ndim == 2 else usual
    fitting = [length for length in tried if length in lengths and values.size % length == 0]
    return Framing(values.reshape(-1, fitting[0]), in_sequence=True) if len(fitting) == 1 else None


def _variation(frames: Array) -> float:
    """Successive frames differ far less than successive channels."""
    return float(np.nansum(np.abs(np.diff(frames, axis=0))))
