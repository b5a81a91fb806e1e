"""Seeded noise E with ‖E‖ = δ‖V‖ exactly."""

import hashlib

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import choice
from eitshape.limits import check_noise

NOISE_MODELS = ("gaussian", "uniform", "relative")


def add_noise(data: Array, level: float, seed: int, model: str = "gaussian") -> Array:
    """`relative` is Gaussian in proportion to each entry."""
    check_noise(level)
    model = choice("noise model", model, NOISE_MODELS)
    generator = np.random.default_rng(seed)
    draw = (
        generator.uniform(-1, 1, data.shape) if model == "uniform" else generator.standard_normal(data.shape)
    )
    if model == "relative":
        draw *= np.abs(data)
    size = np.linalg.norm(data)
    return data + level * size / np.linalg.norm(draw) * draw if size else data.copy()


def seed_from(*parameters: object) -> int:
    """A seed that depends on these values alone, the same in every process."""
    return int.from_bytes(hashlib.sha256("\0".join(map(str, parameters)).encode()).digest()[:8], "big")
