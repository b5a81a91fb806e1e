"""Files that hold the paper's V."""

from functools import cache

from eitshape.errors import InputError
from eitshape.inverse.paper import USUAL_H
from eitshape.io.descriptions.media import medium_from
from eitshape.io.numbers.datafiles import Source
from eitshape.io.numbers.matrices import read_matrices
from eitshape.measurement.request import Input, Request
from eitshape.reconstructor import Reconstructor


def matrix_inputs(sources: list[Source], request: Request) -> list[Input]:
    if request.reference or request.reference_frames or request.drop or request.column:
        raise InputError(
            "--reference, --reference-frames, --drop and --column are for electrode voltages; add --setup"
        )
    if request.reference_column or request.ventilation:
        raise InputError("--reference-column and --ventilation are for electrode voltages; add --setup")
    dimension, medium = request.dimension or 2, medium_from(request.domain)
    h = USUAL_H[dimension] if request.h is None else request.h
    if request.domain and dimension == 3:
        raise InputError("--domain is for two dimensions; leave out one of it and --dimension")
    if request.current_order and (dimension == 3 or medium.arc):
        raise InputError("--current-order is for the disk; the ball and an arc have one order of currents")

    @cache
    def solver_for(m: int) -> Reconstructor:
        return (
            Reconstructor.for_domain(request.domain, m, h) if dimension == 2 else Reconstructor.for_ball(m, h)
        )

    inputs = []
    for source in sources:
        frames, messages = read_matrices(
            source, request.current_order, request.negate, dimension, bool(medium.arc)
        )
        inputs.append(Input(source, solver_for(frames.shape[-1]), frames, messages=messages))
    return inputs
