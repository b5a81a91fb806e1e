"""Files that hold the paper's V."""

from functools import cache

from eitshape.errors import InputError
from eitshape.inverse.paper import USUAL_H
from eitshape.io.numbers.datafiles import Source
from eitshape.io.numbers.matrices import read_matrices
from eitshape.measurement.request import Input, Request
from eitshape.reconstructor import Reconstructor


def matrix_inputs(sources: list[Source], request: Request) -> list[Input]:
    if request.reference or request.reference_frames or request.drop or request.column:
        raise InputError(
            "--reference, --reference-frames, --drop and --column are for electrode voltages; add --setup"
        )
    dimension = request.dimension or 2
    h = USUAL_H[dimension] if request.h is None else request.h
    solver_for = cache(lambda m: (Reconstructor.for_disk if dimension == 2 else Reconstructor.for_ball)(m, h))
    if request.current_order and dimension == 3:
        raise InputError("--current-order is for the disk; the ball has one order of currents")
    order = request.current_order or "sin-cos"
    stacks = [read_matrices(source, order, request.negate, dimension) for source in sources]
    return [Input(source, solver_for(frames.shape[-1]), frames) for source, frames in zip(sources, stacks)]
