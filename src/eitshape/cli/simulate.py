"""eitshape simulate"""

from argparse import Namespace

from eitshape import lab
from eitshape.io.descriptions.stamps import stamp_of
from eitshape.io.results.exports import check_array_suffix, write_array
from eitshape.progress import announced
from eitshape.simulation import simulate


def run(options: Namespace) -> None:
    check_array_suffix(options.output)
    setup = None if options.setup is None else lab.load_setup(options.setup)
    given = {
        name: getattr(options, name)
        for name in ("m", "noise", "seed", "noise_model", "linear", "domain", "noise_seed")
    }
    with announced("simulating"):
        made = simulate(options.phantom, setup=setup, **given)
    if setup is None:
        write_array(options.output, made, stamp_of(options.domain))
        print(f"Wrote V ({len(made)} × {len(made)}) to {options.output}")
    else:
        lab.write_simulated(options.output, setup, *made, options.noise)
