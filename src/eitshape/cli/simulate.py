"""eitshape simulate"""

from argparse import Namespace

from eitshape.errors import InputError, choice, located
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import NOISE_MODELS, add_noise
from eitshape.io.exports import check_array_suffix, write_array
from eitshape.io.phantoms import phantom_from
from eitshape.limits import check_currents, check_noise


def run(options: Namespace) -> None:
    m = 32 if options.m is None else options.m
    check_currents(m)
    check_noise(options.noise)
    choice("noise model", options.noise_model, NOISE_MODELS)
    check_array_suffix(options.output)
    if options.seed < 0:
        raise InputError(f"the seed must be 0 or more, not {options.seed}")
    phantom = phantom_from(options.phantom)
    with located(options.phantom):
        data = simulate_matrix(phantom, m, linear=options.linear)
    write_array(options.output, add_noise(data, options.noise, options.seed, options.noise_model))
    print(f"Wrote V ({m} × {m}) to {options.output}")
