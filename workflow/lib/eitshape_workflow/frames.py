"""A row's noisy data, and what a method may know about their noise."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.noise import add_noise, noise_reference
from eitshape_workflow.rows import IDEAL, Row, noise_seed

MOST_NOISE = 0.99  # the rules for α need δ < 1, and a frame of noise alone has δ = 1


@dataclass(frozen=True, eq=False)
class Frame:
    values: Array
    reference: Array | None  # for electrodes
    # ‖E‖ over the norm of V, or of the change in the voltages: the δ of the rules for α.
    relative_noise: float
    snr: float  # for the tables alone, since it tells of the exact data
    options: Mapping[str, str] = field(default_factory=dict)  # a `part` and a `difference` of the scene's own


def noisy_frame(
    row: Row, data: Array, reference: Array | None, background: Array | None, functions: Mapping[Any, Any]
) -> Frame:
    """Adds a row's noise to a scene's data. `background` is F(σ₀) for V; electrodes have their reference."""
    if row["condition"] == IDEAL:
        return _with_noise(row, data, reference, background, functions)
    # These data have errors of their own, so their snr is not known. Some values may be missing too.
    if not row["noise"]:
        return Frame(data, reference, 0.0, np.nan)
    empty = reference if reference is None or reference.ndim == 1 else reference.mean(axis=0)
    is_known = np.isfinite(data if empty is None else data - empty)
    values = np.array(data)
    if is_known.all():
        frame = _with_noise(row, data, empty, background, functions)
        values = frame.values
    else:
        frame = _with_noise(row, data[is_known], None if empty is None else empty[is_known], None, functions)
        values[is_known] = frame.values
    return Frame(values, reference, frame.relative_noise, np.nan)


def _with_noise(
    row: Row, data: Array, reference: Array | None, background: Array | None, functions: Mapping[Any, Any]
) -> Frame:
    empty = 0 if reference is None else reference
    exact, model = data - empty, functions.get(row["noise_model"], row["noise_model"])
    # Voltages without a reference are their own background.
    without_objects = next(values for values in (reference, background, data) if values is not None)
    measure = noise_reference(row["noise_scale"], exact, lambda: without_objects)
    noisy = add_noise(exact, row["noise"], noise_seed(row), model, measure)

    noise_norm = row["noise"] * np.linalg.norm(exact if measure is None else measure)
    relative_noise = row["noise"]
    if measure is not None and noise_norm:
        # Of the noisy data, since a reconstruction must not learn the norm of the exact ones.
        relative_noise = min(float(noise_norm / np.linalg.norm(noisy)), MOST_NOISE)
    with np.errstate(divide="ignore", invalid="ignore"):
        snr = np.linalg.norm(exact) / (noise_norm / np.sqrt(exact.size))
    return Frame(noisy + empty, reference, relative_noise, float(snr))
