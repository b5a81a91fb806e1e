"""Seeded noise E with ‖E‖ = δ‖V‖ exactly."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import choice
from eitshape.limits import check_noise
from eitshape.own import call_function, complaint

NOISE_MODELS = ("gaussian", "uniform", "relative")


def add_noise(data: Array, level: float, seed: int, model: str | Callable[..., Any] = "gaussian") -> Array:
    """`relative` is Gaussian in proportion to each entry. A user's function gives a draw, which is scaled."""
    check_noise(level)
    generator = np.random.default_rng(seed)
    if callable(model):
        draw = _users_draw(model, data, generator)
    else:
        model = choice("noise model", model, NOISE_MODELS)
        draw = _our_draw(model, data, generator)
        if np.iscomplexobj(data):
            draw = draw + 1j * _our_draw(model, data, generator)
    size = np.linalg.norm(data)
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
