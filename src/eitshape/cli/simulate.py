"""eitshape simulate"""

from argparse import Namespace

from eitshape import lab
from eitshape.api.simulation import simulate
from eitshape.common.progress import announced
from eitshape.io.descriptions.currents import with_currents
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.stamps import stamp_of
from eitshape.io.results.exports import check_array_suffix, write_array


def run(options: Namespace) -> None:
    check_array_suffix(options.output)
    setup = None if options.setup is None else lab.load_setup(options.setup)
    names = "m", "noise", "seed", "noise_model", "linear", "domain", "noise_seed", "noise_scale", "forward"
    given = {name: getattr(options, name) for name in names}
    currents = options.currents
    with announced("simulating"):
        if setup is None:  # the file gets the very currents of the simulation
            currents = with_currents(medium_from(options.domain), currents, options.m).currents
        made = simulate(options.phantom, setup=setup, currents=currents, **given)
    if setup is None:
        is_text = options.output.suffix.lower() != ".npy"
        write_array(options.output, made, stamp_of(options.domain, currents, is_text))
        print(f"Wrote V ({len(made)} × {len(made)}) to {options.output}")
    else:
        lab.write_simulated(options.output, setup, *made, options.noise)
