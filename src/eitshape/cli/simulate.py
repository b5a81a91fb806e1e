"""eitshape simulate"""

import sys
from argparse import Namespace

from eitshape.io.results.exports import check_array_suffix, write_array
from eitshape.io.results.references import write_reference
from eitshape.simulation import simulate


def run(options: Namespace) -> None:
    check_array_suffix(options.output)
    given = {
        name: getattr(options, name) for name in ("m", "noise", "seed", "setup", "noise_model", "linear")
    }
    made = simulate(options.phantom, **given)
    if options.setup is None:
        write_array(options.output, made)
        print(f"Wrote V ({len(made)} × {len(made)}) to {options.output}")
        return
    from eitshape.io.descriptions.setups import load_setup
    from eitshape.rig.layouts import usual_layout

    data, reference = made
    if options.noise and (data == reference).all():
        print(
            "warning: noise is relative to the change that the objects make, and there are none",
            file=sys.stderr,
        )
    empty = options.output.with_stem(f"{options.output.stem}_reference")
    write_reference(empty, reference)
    write_array(options.output, data)
    layout = usual_layout(load_setup(options.setup))
    print(f"Wrote {len(data)} voltages ({layout}) to {options.output}; the empty tank is {empty}")
