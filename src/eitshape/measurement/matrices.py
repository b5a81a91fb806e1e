"""Files that hold the paper's V."""

from functools import cache

from eitshape.errors import InputError
from eitshape.inverse.disk import DISK_H
from eitshape.io.numbers.datafiles import Source
from eitshape.io.numbers.matrices import read_matrices
from eitshape.measurement.request import Input, Request
from eitshape.reconstructor import Reconstructor


def matrix_inputs(sources: list[Source], request: Request) -> list[Input]:
    if request.reference or request.reference_frames or request.drop or request.column:
        raise InputError(
            "--reference, --reference-frames, --drop and --column are for electrode voltages; add --setup"
        )
    h = DISK_H if request.h is None else request.h
    solver_for = cache(lambda m: Reconstructor.for_disk(m, h))
    stacks = [read_matrices(source, request.current_order or "sin-cos", request.negate) for source in sources]
    return [Input(source, solver_for(frames.shape[-1]), frames) for source, frames in zip(sources, stacks)]
