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
from eitshape.forward.noise import NOISE_MODELS, NOISE_SCALES, add_noise, noise_reference
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.currents import with_currents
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
    currents: Any = None,
) -> Any:
    """The matrix V; or, with a setup, the voltages and those of the empty tank.

    phantom: the name of a ready shape, a file, a dict or a function that returns one, σ(x, y), or an array
    m: 32 if not given, or 80 for a phantom in 3D, or as many as a table of `currents` has
    noise: relative to V, or to the change that the objects make in the voltages
    seed: of the noise, and of a phantom that takes one
    noise_seed: of the noise alone, if that is to differ
    domain: a dict or a YAML file with keys such as `outline`, `mesh` or `arc`; else the unit disk
    linear: whether to give the linearised data S(κ)
    noise_scale: "background" makes the noise relative to F(σ₀), or to the voltages of the empty tank;
        "entry" makes it the deviation of each value
    forward: "integral" gives V by boundary integrals, for separate inclusions in the unit disk
    currents: "dipoles", "focused(x=0.6, y=0, radius=0.3)", a function or a table; else trigonometric
    """
    level, seed = argument("noise", noise, number), argument("seed", seed, whole)
    check_noise(level)
    if not callable(noise_model):
        choice("noise model", noise_model, NOISE_MODELS)
    scale = choice("noise scale", noise_scale, NOISE_SCALES)
    if choice("forward solver", forward, FORWARDS) == "integral" and setup is not None:
        raise InputError(ONLY_FOR_V)
    draw = seed if noise_seed is None else argument("noise_seed", noise_seed, whole)
    if min(seed, draw) < 0:
        raise InputError(f"the seed must be 0 or more, not {min(seed, draw)}")
    if setup is not None and (m is not None or linear or domain is not None):
        raise InputError("m, linear and domain are for the matrix V; leave them out with a setup")
    if setup is not None and currents is not None:
        raise InputError("currents are for the matrix V; a setup has its own, under `protocol: {drive: …}`")
    rig = None if setup is None else lab.load_setup(setup)
    medium = medium_from(domain) if rig is None else rig.medium
    known = phantom_from(phantom, seed=seed, domain=medium.domain)

    if setup is None:
        count = None if m is None else argument("m", m, whole)
        is_in_ball = known.dimension == 3 and medium.is_unit
        medium = with_currents(Medium(UNIT_BALL) if is_in_ball else medium, currents, count)
        if count is None:
            count = USUAL_CURRENTS[known.dimension] if medium.currents is None else medium.currents.count
        exact = exact_matrix(known, count, medium, forward, linear)
        measure = noise_reference(scale, exact, lambda: background_matrix(fields_in(medium, count)))
        return add_noise(exact, level, draw, noise_model, measure)
    data, reference = lab.simulate_frames(known, rig)
    change = add_noise(
        data - reference, level, draw, noise_model, noise_reference(scale, data, lambda: reference)
    )
    return reference + change, reference.astype(data.dtype)
