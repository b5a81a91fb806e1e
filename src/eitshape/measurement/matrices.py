"""Files that hold the paper's V."""

from functools import cache

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.inverse.disk import DISK_H
from eitshape.io.numbers.datafiles import Source
from eitshape.io.numbers.matrices import read_matrices
from eitshape.measurement.request import Input, Request
from eitshape.reconstructor import Reconstructor
from eitshape.shapes.problem import Findings


def matrix_inputs(sources: list[Source], request: Request) -> list[Input]:
    if request.reference or request.drop:
        raise InputError("--reference and --drop are for electrode voltages; add --setup")
    h = DISK_H if request.h is None else request.h
    solver_for = cache(lambda m: Reconstructor.for_disk(m, h))
    stacks = [read_matrices(source, request.current_order or "sin-cos", request.negate) for source in sources]
    return [
        Input(source, solver_for(frames.shape[-1]), frames, None, _doubts(frames))
        for source, frames in zip(sources, stacks)
    ]


def _doubts(frames: Array) -> Findings:
    matrix, findings = frames[0].real, Findings()
    if np.linalg.norm(matrix - matrix.T) > np.linalg.norm(matrix):
        findings.warnings.append("V is far from symmetric, so it is mostly noise or not the paper's matrix.")
    return findings
