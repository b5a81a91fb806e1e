"""Seeded noise E whose norm is exactly the share δ of that of V, or of another measure."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import choice
from eitshape.common.limits import check_noise
from eitshape.common.own import call_function, complaint

NOISE_MODELS = ("gaussian", "uniform", "relative")
NOISE_SCALES = ("signal", "background", "entry")


def noise_reference(scale: str, data: Array, background: Callable[[], Array]) -> Array | None:
    """Returns what δ is a share of under one of the `NOISE_SCALES`, or None for the data themselves."""
    if scale == "entry":
        return np.ones(data.shape)
    return background() if scale == "background" else None


def add_noise(
    data: Array,
    level: float,
    seed: int,
    model: str | Callable[..., Any] = "gaussian",
    background: Array | None = None,
) -> Array:
    """Adds noise in proportion to the data, or else to the `background`'s, whatever the objects are.

    `relative` is Gaussian in proportion to each entry of these. The draw of a user's function is scaled.
    """
    check_noise(level)
    generator = np.random.default_rng(seed)
    measure = data if background is None else background.astype(np.result_type(data, background))
    if callable(model):
        draw = _users_draw(model, measure, generator)
    else:
        model = choice("noise model", model, NOISE_MODELS)
        draw = _our_draw(model, measure, generator)
        if np.iscomplexobj(measure):
            draw = draw + 1j * _our_draw(model, measure, generator)
    size = np.linalg.norm(measure)
    return data + level * size / np.linalg.norm(draw) * draw if size else data.copy()


def _our_draw(model: str, data: Array, generator: np.random.Generator) -> Array:
    if model == "uniform":
        return generator.uniform(-1, 1, data.shape)
    draw = generator.standard_normal(data.shape)
    return draw * np.abs(data) if model == "relative" else draw


def _users_draw(model: Callable[..., Any], data: Array, generator: np.random.Generator) -> Array:
    draw = np.asarray(call_function(model, {"data": data, "generator": generator}))
    if (
        draw.dtype.kind not in "iufc"
        or draw.shape != data.shape
        or not np.isfinite(draw).all()
        or not draw.any()
    ):
        raise complaint(model, f"must return finite noise of the shape {data.shape}, not all zero")
    return draw


def seed_from(*parameters: object) -> int:
    """A seed that depends on these values alone, the same in every process."""
    return int.from_bytes(hashlib.sha256("\0".join(map(str, parameters)).encode()).digest()[:8], "big")
