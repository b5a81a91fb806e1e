"""The files of `eitshape reconstruct`, read and checked before any result is written."""

from argparse import Namespace
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, located
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.disk import DISK_H, DiskProblem, check_disk_size
from eitshape.inverse.problem import Findings, Problem
from eitshape.inverse.spaces import Space
from eitshape.inverse.tank.problem import TANK_H, TankProblem, tank_mesh
from eitshape.io.datafiles import Source
from eitshape.io.matrices import read_matrices
from eitshape.io.setups import electrode_numbers, load_setup
from eitshape.io.voltages import read_voltages


@dataclass(frozen=True, eq=False)
class Input:
    source: Source
    problem: Problem
    frames: Array
    reference: Array | None = None
    findings: Findings = field(default_factory=Findings)


def sources_by_stem(options: Namespace) -> dict[str, Source]:
    sources: dict[str, Source] = {}
    for source in map(Source.parse, options.data):
        stem = source.path.absolute().stem
        if not stem.strip("."):
            raise InputError(f"{source}: this name leaves no stem to name the result by; spell it out")
        for other in (sources[name] for name in sources if name.casefold() == stem.casefold()):
            raise InputError(
                f"{other} and {source} have the same stem, so both would go to {options.output / stem}; "
                "rename one, or run them with different -o"
            )
        if (options.output / stem).is_file():
            raise InputError(
                f"{options.output / stem}: a file is in the way of the result; choose another -o"
            )
        sources[stem] = source
    return sources


def matrix_inputs(sources: list[Source], options: Namespace) -> list[Input]:
    if options.reference or options.drop:
        raise InputError("--reference and --drop are for electrode voltages; add --setup")
    h = DISK_H if options.h is None else options.h

    @cache
    def problem(m: int) -> Problem:
        check_disk_size(m, h, 0, "l2")
        return DiskProblem(Space(disk_mesh(h)), m)

    matrices = [
        read_matrices(source, options.current_order or "sin-cos", options.negate) for source in sources
    ]
    return [
        Input(source, problem(frames.shape[-1]), frames, None, _doubts(frames))
        for source, frames in zip(sources, matrices)
    ]


def voltage_inputs(sources: list[Source], options: Namespace) -> list[Input]:
    if options.current_order or options.negate:
        raise InputError(
            "--current-order and --negate are for the matrix V; the sign of voltages is detected"
        )
    given = load_setup(options.setup)
    with located("--drop"):
        given = replace(given, dropped=given.dropped + electrode_numbers(options.drop))
    reference, setup = (
        read_voltages(Source.parse(options.reference), given) if options.reference else (None, None)
    )
    read = [read_voltages(source, given) for source in sources]
    setup = setup or read[0][1]
    problem = TankProblem(setup, tank_mesh(setup.electrodes, TANK_H if options.h is None else options.h))
    inputs = []
    for source, (values, own) in zip(sources, read):
        findings = Findings()
        with located(f"{source} with the reference {options.reference}" if options.reference else source):
            if own.stated != setup.stated or not np.array_equal(own.drive, setup.drive):
                raise InputError("the files differ in their format or injections; one may be cut off")
            if not np.array_equal(own.drive, given.drive):
                findings.notes.append(
                    f"The file's own {own.drive.shape[1]} injections replace those of the setup."
                )
            inputs.append(Input(source, problem, *problem.frames(values, reference, findings), findings))
    return inputs


def _doubts(frames: Array) -> Findings:
    matrix, findings = frames[0].real, Findings()
    if np.linalg.norm(matrix - matrix.T) > np.linalg.norm(matrix):
        findings.warnings.append("V is far from symmetric, so it is mostly noise or not the paper's matrix.")
    return findings
