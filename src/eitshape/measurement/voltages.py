"""Files that hold the voltages of electrodes."""

from dataclasses import replace

import numpy as np

from eitshape.errors import InputError, located
from eitshape.io.descriptions.setups import electrode_numbers, load_setup
from eitshape.io.devices.voltages import read_voltages
from eitshape.io.numbers.datafiles import Source
from eitshape.measurement.request import Input, Request
from eitshape.reconstructor import Reconstructor
from eitshape.rig.frames import split_frames
from eitshape.shapes.problem import TANK_H, Findings


def voltage_inputs(sources: list[Source], request: Request) -> list[Input]:
    if request.current_order or request.negate:
        raise InputError(
            "--current-order and --negate are for the matrix V; the sign of voltages is detected"
        )
    given = load_setup(str(request.setup))
    with located("--drop"):
        given = replace(given, dropped=given.dropped + electrode_numbers(request.drop))
    reference, setup = None, None
    if request.reference:
        reference, setup = read_voltages(Source.parse(request.reference), given)
    read = [read_voltages(source, given) for source in sources]
    setup = setup or read[0][1]
    solver = Reconstructor.for_setup(setup, TANK_H if request.h is None else request.h)
    inputs = []
    for source, (values, own) in zip(sources, read):
        findings = Findings()
        with located(request.place_of(source)):
            if own.stated != setup.stated or not np.array_equal(own.drive, setup.drive):
                raise InputError("the files differ in their format or injections; one may be cut off")
            if not np.array_equal(own.drive, given.drive):
                findings.notes.append(
                    f"The file's own {own.drive.shape[1]} injections replace those of the setup."
                )
            frames, empty = split_frames(setup, values, reference, findings)
        inputs.append(Input(source, solver, frames, empty, findings))
    return inputs
