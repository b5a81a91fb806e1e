"""A row's noisy data, and what a method may know about their noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.noise import add_noise
from eitshape_workflow.rows import Row, noise_seed

MOST_NOISE = 0.99  # the rules for α need δ < 1, and a frame of noise alone has δ = 1


@dataclass(frozen=True, eq=False)
class Frame:
    values: Array
    reference: Array | None  # for electrodes
    # ‖E‖ over the norm of V, or of the change in the voltages: the δ of the rules for α.
    relative_noise: float
    snr: float  # for the tables alone, since it tells of the exact data


def noisy_frame(
    row: Row, data: Array, reference: Array | None, background: Array | None, functions: Mapping[Any, Any]
) -> Frame:
    """Adds a row's noise to exact data. `background` is F(σ₀) for V; electrodes have their reference."""
    empty = 0 if reference is None else reference
    exact, model = data - empty, functions.get(row["noise_model"], row["noise_model"])
    measure = None
    if row["noise_scale"] == "background":
        measure = background if reference is None else reference
    noisy = add_noise(exact, row["noise"], noise_seed(row), model, measure)
    noise_norm = row["noise"] * np.linalg.norm(exact if measure is None else measure)
    relative_noise = row["noise"]
    if measure is not None and noise_norm:
        # Of the noisy data, since a reconstruction must not learn the norm of the exact ones.
        relative_noise = min(float(noise_norm / np.linalg.norm(noisy)), MOST_NOISE)
    with np.errstate(divide="ignore", invalid="ignore"):
        snr = np.linalg.norm(exact) / (noise_norm / np.sqrt(exact.size))
    return Frame(noisy + empty, reference, relative_noise, float(snr))
