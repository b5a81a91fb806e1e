"""Noisy channels and faulty electrodes, from what redundant or reciprocal values disagree on."""

import numpy as np

from eitshape.arrays import Array
from eitshape.rig.protocols import touched
from eitshape.rig.setup import Setup

MODEL_ERROR = 0.01  # of the change; noise below it is not worth weighing
BROKEN = 0.3  # a relative error
FAULTY = 4.0  # times the usual disagreement


def noise_inflation(errors: Array, sizes: Array, change: float) -> tuple[Array, float]:
    """A power of 2 for each value: how much noisier than usual it is, by its size, its patterns or itself.

    Powers of 2 let the frames of a series share a weighting. The second result is the usual noise itself.
    It, `errors` and `change` are in units of `sizes`.
    """
    known = np.isfinite(errors)
    if known.sum() < 20:
        return np.ones(errors.shape), 0.1 * change + 1e-9
    errors = np.hypot(errors, MODEL_ERROR * change + 1e-9)
    classes = np.digitize(sizes, np.quantile(sizes[known], [0.5, 0.75]) * 1.02)
    by_class = np.array([_typical(errors[classes == index]) for index in range(3)])
    usual = np.nan_to_num(by_class, nan=np.nanmax(by_class))[classes]
    relative = errors / usual
    excess = np.fmax(np.fmax(_typical(relative, 0), _typical(relative, 1)[:, None]), relative / 2)
    inflation = usual / np.nanmin(by_class) * np.where(excess > 2.5, excess, 1)
    return 2 ** np.floor(np.log2(inflation) + 0.25), float(np.nanmin(by_class))


def suspect_electrodes(setup: Setup, errors: Array, floor: float) -> list[int]:
    """Those, counted from 1, on which every measurement or every injection errs far more than is usual."""
    suspects: set[int] = set()
    for axis, patterns in enumerate((setup.measure, setup.drive)[: 1 + setup.by_pairs]):
        levels = np.hypot(_typical(errors, axis), floor + 1e-9)
        if np.isfinite(levels).any():
            own = np.fmin.reduce(np.where(touched(patterns), levels, np.nan), axis=1)
            suspects.update(1 + np.flatnonzero(own > FAULTY * np.nanquantile(levels, 0.4)))
    return sorted(map(int, suspects))


def broken_electrodes(setup: Setup, errors: Array) -> list[int]:
    """Suspects whose values are worthless. Many at once would mean a wrong setup instead."""
    suspects = suspect_electrodes(setup, errors, BROKEN / FAULTY)
    return suspects if len(suspects) <= len(setup.electrodes) / 4 else []


def without_electrodes(setup: Setup, grid: Array, numbers: list[int]) -> Array:
    return np.where(setup.avoiding(tuple(number - 1 for number in numbers)), grid, np.nan)


def faulty_warning(numbers: list[int], left_out: bool = False) -> str:
    listed = " ".join(map(str, numbers))
    subject = f"Electrode {listed} looks" if len(numbers) == 1 else f"Electrodes {listed} look"
    if left_out:
        return f"{subject} faulty, so those values are left out. Check the contact and the cable."
    return f"{subject} faulty. Check the contact and the cable, or add --drop {listed}."


def silent_electrodes(setup: Setup, lost: Array) -> list[int]:
    """Those, counted from 1, on which no value is left."""
    left = touched(setup.measure) @ (~lost).any(axis=0)
    return (1 + np.flatnonzero(~left & touched(setup.measure).any(axis=1))).tolist()


def _typical(errors: Array, axis: int | None = None) -> Array:
    if errors.size == 0:
        return np.array(np.nan)
    # NaN sorts last, so this is the median of the others, without the cost and the warnings of nanmedian.
    ordered = np.sort(np.abs(errors), axis=axis)
    middle = np.isfinite(errors).sum(axis=axis, keepdims=axis is not None) // 2
    return ordered[middle] if axis is None else np.take_along_axis(ordered, middle, axis).squeeze(axis)
