"""Encloses the objects of one V, or says which hypothesis of the enclosure the data contradict."""

import warnings

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_MAGNITUDE, check_noise
from eitshape.common.threads import one_thread
from eitshape.inverse.enclosure import (
    DiskTest,
    cells_meeting,
    covering_disks,
    distance_to_semidefinite,
)
from eitshape.inverse.paper import ROUNDING
from eitshape.solving.matrices import MatrixProblem
from eitshape.solving.matrix_checks import NOT_FINITE, OTHER_UNITS

ASSUMED = {"noise": 0.01, "conductivity": 2.0, "radius": 0.15}  # for a user who states none
LEAST_RADIUS = 0.01  # radii; the number of test disks grows as its inverse square
NOT_PROVED = (
    "The enclosure is proved for the unit disk only, with the trigonometric currents. Here its test rests on "
    "a quadrature of approximate fields, whose errors the proof does not cover."
)


def with_assumptions(stated: dict[str, float]) -> dict[str, float]:
    """Completes the hypotheses of the enclosure, with a warning for each that it has to assume."""
    for name, value in ASSUMED.items():
        if name not in stated:
            words = f"The enclosure assumes {name}={value:g}, and may miss objects if that is wrong."
            warnings.warn(words, stacklevel=3)
    return ASSUMED | stated


def enclosed_cells(
    problem: MatrixProblem, data: Array, noise: float, conductivity: float, radius: float
) -> Array:
    """Returns the cells that meet a disk which may lie inside the objects. All is in the user's units."""
    _check_arguments(problem, data, noise, conductivity, radius)
    mesh, domain = problem.space.mesh, problem.domain
    data = data.reshape(problem.currents, problem.currents)
    if not data.any():
        return np.zeros(len(mesh.cells), bool)

    if not problem.medium.is_papers:
        warnings.warn(NOT_PROVED, stacklevel=3)
    signed = np.sign(conductivity - 1) * data / domain.radius
    # The noise is a share of the exact V, whose norm is at most that of the data over 1 − δ.
    data_error = (noise / (1 - noise) + ROUNDING) * float(np.linalg.norm(signed))
    _check_one_kind(signed, data_error, conductivity)
    if distance_to_semidefinite(problem.fields.transfer - data / domain.radius) > data_error:
        raise InputError(OTHER_UNITS.removesuffix("."))  # since F(σ) = F(1) − V is positive definite
    test = DiskTest(problem.fields, signed, data_error, conductivity)
    with one_thread():
        cover = covering_disks(test, domain, radius / domain.radius)
    if not cover:
        raise InputError(
            f"V rules out every disk of radius {radius:g} and conductivity {conductivity:g}, so the "
            "objects are smaller or fainter, or the noise is larger. Give a smaller radius, or a "
            "conductivity nearer to 1"
        )
    return cells_meeting(mesh, cover)


def _check_arguments(
    problem: MatrixProblem, data: Array, noise: float, conductivity: float, radius: float
) -> None:
    m, least = problem.currents, LEAST_RADIUS * problem.domain.radius
    if problem.domain.dimension != 2:
        raise InputError("the enclosure is for plane bodies, and this solver is for the ball")
    if data.shape not in ((m, m), (1, m, m), (1, m * m)):  # the last is what `read_frames` gives
        raise InputError(f"the enclosure takes one V of {m} × {m}, not an array of shape {data.shape}")
    if np.iscomplexobj(data):
        raise InputError("the enclosure is proved for a real conductivity only, and this V is complex")
    if not (np.abs(data) <= MAX_MAGNITUDE).all():
        raise InputError(NOT_FINITE.removesuffix("."))
    check_noise(noise)
    if not conductivity >= 0 or conductivity == 1:
        raise InputError(
            "conductivity is the objects' least contrast to the background: above 1, or from 0 to below 1; "
            f"not {conductivity:g}"
        )
    if not least <= radius < problem.domain.radius:
        raise InputError(f"radius must be from {least:g} to below {problem.domain.radius:g}, not {radius:g}")


def _check_one_kind(signed: Array, data_error: float, conductivity: float) -> None:
    """Refuses data that no objects of the stated kind give, within the stated noise."""
    distance = float(distance_to_semidefinite(signed))
    if distance <= data_error:
        return
    kind, other, side = ("conductive", "resistive", "below")
    if conductivity < 1:
        kind, other, side = ("resistive", "conductive", "above")
    if distance_to_semidefinite(-signed) <= data_error:
        raise InputError(f"V is that of {other} objects, or has the wrong sign; give a conductivity {side} 1")
    raise InputError(
        f"V is {100 * distance / np.linalg.norm(signed):.2g} % away from any V of {kind} objects alone, "
        f"which is more than the noise allows. Either the noise is larger, or there are {other} objects "
        "too; the enclosure needs objects of one kind"
    )
