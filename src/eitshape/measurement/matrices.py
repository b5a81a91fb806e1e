"""Files that hold the paper's V."""

from typing import Any

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.messages import Messages
from eitshape.geometry.currents import Currents
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.medium import Medium
from eitshape.inverse.paper import BALL_H
from eitshape.io.descriptions.currents import is_trigonometric, with_currents
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.stamps import (
    looks_trigonometric,
    stamped_currents,
    stamped_domain,
    stamped_part,
    states_trigonometric,
)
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
    if request.domain and dimension == 3:
        raise InputError("--domain is for two dimensions; leave out one of it and --dimension")
    solvers: dict[tuple[Any, ...], Reconstructor] = {}
    inputs = []
    for source in sources:
        frames, domain, currents, messages = read_matrix_file(source, request)
        m = frames.shape[-1]
        key = m, str(domain), currents and currents.coefficients.tobytes()
        if key not in solvers and dimension == 2:
            solvers[key] = Reconstructor.for_domain(domain, m, request.h, currents=currents)
        elif key not in solvers:
            solvers[key] = Reconstructor.for_ball(m, BALL_H if request.h is None else request.h)
        inputs.append(Input(source, solvers[key], frames, messages=messages))
    return inputs


def read_matrix_file(source: Source, request: Request) -> tuple[Array, Any, Currents | None, Messages]:
    """Reads a file of V, and returns its frames, the description of its domain, its currents and messages."""
    dimension = request.dimension or 2
    domain, about_domain = _domain_of(source, request.domain)
    medium = medium_from(domain) if dimension == 2 else Medium(UNIT_BALL)
    stated = stamped_currents(source.path)
    has_other_currents = stated is not None or not is_trigonometric(request.currents)
    has_fixed_order = medium.arc is not None or has_other_currents
    if request.current_order and (dimension == 3 or has_fixed_order):
        raise InputError(
            "--current-order is for the disk; the ball and an arc have one order of currents, and so do "
            "currents that are not trigonometric"
        )
    frames, messages = read_matrices(
        source, request.current_order, request.negate, dimension, has_fixed_order
    )
    messages.extend(about_domain)
    with located(source):
        given, currents = (
            with_currents(medium, description, frames.shape[-1]).currents
            for description in (request.currents, stated)
        )
        if stated is not None and request.currents and not stated.begins_with(given):
            raise InputError(
                f"this V was simulated with the currents {stated.name}, and {request.currents} now gives "
                "others; leave out --currents"
            )
        if given is not None and states_trigonometric(source.path):
            raise InputError("this V was simulated with the trigonometric currents; leave out --currents")
    if given is not None and looks_trigonometric(source.path):
        messages.warnings.append(
            "This file looks like one that `eitshape simulate` wrote for the trigonometric currents. "
            "If it is, leave out --currents, or the objects will be misplaced."
        )
    if stated is not None:
        messages.notes.append(f"The currents are those that the file states: {stated.name}.")
    return frames, domain, currents or given, messages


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
