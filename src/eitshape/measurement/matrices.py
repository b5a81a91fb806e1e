"""Files that hold the paper's V."""

from typing import Any

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.errors import InputError
from eitshape.common.messages import Messages
from eitshape.inverse.paper import USUAL_H
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.stamps import stamped_domain, stamped_part
from eitshape.io.numbers.datafiles import Source
from eitshape.io.numbers.matrices import read_matrices
from eitshape.measurement.request import Input, Request


def matrix_inputs(sources: list[Source], request: Request) -> list[Input]:
    if request.reference or request.reference_frames or request.drop or request.column:
        raise InputError(
            "--reference, --reference-frames, --drop and --column are for electrode voltages; add --setup"
        )
    if request.reference_column or request.ventilation:
        raise InputError("--reference-column and --ventilation are for electrode voltages; add --setup")
    dimension = request.dimension or 2
    h = USUAL_H[dimension] if request.h is None else request.h
    if request.domain and dimension == 3:
        raise InputError("--domain is for two dimensions; leave out one of it and --dimension")
    solvers: dict[tuple[int, str], Reconstructor] = {}
    inputs = []
    for source in sources:
        domain, about_domain = _domain_of(source, request.domain)
        on_arc = bool(medium_from(domain).arc)
        if request.current_order and (dimension == 3 or on_arc):
            raise InputError(
                "--current-order is for the disk; the ball and an arc have one order of currents"
            )
        frames, messages = read_matrices(source, request.current_order, request.negate, dimension, on_arc)
        messages.extend(about_domain)
        m = frames.shape[-1]
        key = m, str(domain)
        if key not in solvers:
            solvers[key] = (
                Reconstructor.for_domain(domain, m, h) if dimension == 2 else Reconstructor.for_ball(m, h)
            )
        inputs.append(Input(source, solvers[key], frames, messages=messages))
    return inputs


def _domain_of(source: Source, given: str | None) -> tuple[Any, Messages]:
    """The one that is given, or else the one that the file states."""
    stated = stamped_domain(source.path)
    if stated is None:
        return given, Messages()
    if given:
        differs = stated != stamped_part(given)
        return given, Messages(warnings=[f"This V was simulated on another domain than {given}."] * differs)
    if "incomplete" in stated:
        raise InputError(f"{source}: this V was not simulated on the plain disk; add the same --domain")
    if not isinstance(stated.get("outline", []), list) or stated.keys() - {"outline", "arc"}:
        raise InputError(f"{source}: the comment on its domain is damaged; delete that line")
    return stated, Messages(["The domain is the one that the file states."])
