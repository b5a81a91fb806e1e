"""eitshape simulate"""

import sys
from argparse import Namespace

from eitshape.errors import InputError, choice, located
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import NOISE_MODELS, add_noise
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.results.exports import check_array_suffix, write_array
from eitshape.io.results.references import write_reference
from eitshape.limits import USUAL_CURRENTS, check_currents, check_noise


def run(options: Namespace) -> None:
    check_noise(options.noise)
    choice("noise model", options.noise_model, NOISE_MODELS)
    check_array_suffix(options.output)
    if options.seed < 0:
        raise InputError(f"the seed must be 0 or more, not {options.seed}")
    phantom = phantom_from(options.phantom)
    if options.setup:
        _voltages(options, phantom)
        return
    m = USUAL_CURRENTS[phantom.dimension] if options.m is None else options.m
    check_currents(m, phantom.dimension)
    with located(options.phantom):
        data = simulate_matrix(phantom, m, linear=options.linear)
    write_array(options.output, add_noise(data, options.noise, options.seed, options.noise_model))
    print(f"Wrote V ({m} × {m}) to {options.output}")


def _voltages(options: Namespace, phantom: Phantom) -> None:
    from eitshape.io.descriptions.setups import load_setup
    from eitshape.rig.layouts import simulate_frames, usual_layout

    if options.m is not None or options.linear:
        raise InputError("--m and --linear are for the matrix V; leave them out with --setup")
    setup = load_setup(options.setup)
    with located(options.phantom):
        data, reference = simulate_frames(phantom, setup)
    if options.noise and not phantom.inclusions:
        print(
            "warning: noise is relative to the change that the objects make, and there are none",
            file=sys.stderr,
        )
    empty = options.output.with_stem(f"{options.output.stem}_reference")
    write_reference(empty, reference)
    write_array(
        options.output,
        reference + add_noise(data - reference, options.noise, options.seed, options.noise_model),
    )
    print(
        f"Wrote {len(data)} voltages ({usual_layout(setup)}) to {options.output}; the empty tank is {empty}"
    )
