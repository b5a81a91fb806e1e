"""Data for a known phantom."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, TypeAlias

from eitshape import lab
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.common.limits import USUAL_CURRENTS, check_noise
from eitshape.forward.background import background_matrix, fields_in
from eitshape.forward.matrix import FORWARDS, ONLY_FOR_V, exact_matrix
from eitshape.forward.noise import NOISE_MODELS, NOISE_SCALES, add_noise
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.values import argument, number, whole

PhantomLike: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Callable[..., Any] | Array


def simulate(
    phantom: PhantomLike,
    m: int | None = None,
    noise: float | str = 0.0,
    seed: int = 0,
    *,
    setup: Any = None,
    noise_model: str | Callable[..., Any] = "gaussian",
    linear: bool = False,
    domain: Any = None,
    noise_seed: int | str | None = None,
    noise_scale: str = "signal",
    forward: str = "elements",
) -> Any:
    """The matrix V; or, with a setup, the voltages and those of the empty tank.

    phantom: the name of a ready shape, a file, a dict or a function that returns one, σ(x, y), or an array
    m: 32 if not given, or 80 for a phantom in 3D
    noise: relative to V, or to the change that the objects make in the voltages
    seed: of the noise, and of a phantom that takes one
    noise_seed: of the noise alone, if that is to differ
    domain: a dict or a YAML file with any of the keys `outline`, `arc` and `background`; else the unit disk
    linear: whether to give the linearised data S(κ)
    noise_scale: "background" makes the noise relative to F(σ₀), or to the voltages of the empty tank
    forward: "integral" gives V by boundary integrals, for separate inclusions in the unit disk
    """
    level, seed = argument("noise", noise, number), argument("seed", seed, whole)
    check_noise(level)
    if not callable(noise_model):
        choice("noise model", noise_model, NOISE_MODELS)
    of_background = choice("noise scale", noise_scale, NOISE_SCALES) == "background"
    if choice("forward solver", forward, FORWARDS) == "integral" and setup is not None:
        raise InputError(ONLY_FOR_V)
    draw = seed if noise_seed is None else argument("noise_seed", noise_seed, whole)
    if min(seed, draw) < 0:
        raise InputError(f"the seed must be 0 or more, not {min(seed, draw)}")
    if setup is not None and (m is not None or linear or domain is not None):
        raise InputError("m, linear and domain are for the matrix V; leave them out with a setup")
    rig = None if setup is None else lab.load_setup(setup)
    medium = medium_from(domain) if rig is None else rig.medium
    known = phantom_from(phantom, seed=seed, domain=medium.domain)

    if setup is None:
        currents = USUAL_CURRENTS[known.dimension] if m is None else argument("m", m, whole)
        exact = exact_matrix(known, currents, medium, forward, linear)
        body = Medium(UNIT_BALL) if known.dimension == 3 else medium
        background = background_matrix(fields_in(body, currents)) if of_background else None
        return add_noise(exact, level, draw, noise_model, background)
    data, reference = lab.simulate_frames(known, rig)
    change = add_noise(data - reference, level, draw, noise_model, reference if of_background else None)
    return reference + change, reference.astype(data.dtype)
