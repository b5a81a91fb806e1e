"""Currents as users give them: by name, as a function, as a table, or as the file of a V that has them."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice, located, simplified
from eitshape.common.limits import MAX_CURRENTS, USUAL_CURRENTS, check_currents
from eitshape.common.own import call_function, complaint, label_of, name_of
from eitshape.forward import current_sets
from eitshape.geometry.currents import TRIGONOMETRIC, Currents
from eitshape.geometry.medium import Medium
from eitshape.io.arrays import numbers
from eitshape.io.descriptions.stamps import stamped_currents
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.numbers.datafiles import Source, read_numbers
from eitshape.io.values import Section, number, positive

PARAMETERS = {TRIGONOMETRIC: [], "dipoles": ["width"], "focused": ["x", "y", "radius"]}  # of the named sets
LEAST_RADIUS = 0.01  # radii, of a region to focus on
MOST_DENSITY = 1e12  # V goes as the square of the currents, and the solver works with its fourth power
POSITION = "position"  # the heading of a table's column of places

_CALL = re.compile(r"\s*(?P<name>[A-Za-z]+)\s*(\((?P<parameters>[^()]*)\))?\s*")
_FORMS = 'such as "dipoles(width=0.1)" or "focused(x=0.6, y=0, radius=0.3)", a function, or a table'


def with_currents(medium: Medium, description: object, m: int | None) -> Medium:
    """Returns the medium with the first m of the described currents. Without m, a table gives all of its."""
    with located("currents"):
        currents = _currents_from(description, medium, m)
    return medium if currents is None else replace(medium, currents=currents)


def is_trigonometric(description: object) -> bool:
    if isinstance(description, Mapping):
        return any(map(is_trigonometric, description))
    return description is None or simplified(str(description)) == TRIGONOMETRIC


def is_file_name(text: str) -> bool:
    """Tells a path from the name of a set of currents, which may have parameters."""
    return not _CALL.fullmatch(text)


def check_named_currents(description: Mapping[Any, Any], medium: Medium) -> None:
    """Refuses the parameters of named currents that need no work to be found wrong."""
    name, parameters = _name_and_parameters(description)
    if name == "focused":
        with located(name):
            _region_of(parameters, medium)


def _region_of(parameters: Mapping[str, Any], medium: Medium) -> tuple[complex, float]:
    """Reads the disk that currents are focused on, and returns its centre and radius in unit coordinates."""
    section, domain = Section(parameters, PARAMETERS["focused"]), medium.domain
    center = domain.to_unit(np.array([section.get(name, number) for name in ("x", "y")]))
    radius = section.get("radius", positive) / domain.radius
    if not domain.contains(center):
        raise InputError("the centre of the region lies outside the body; use the units of the domain")
    if not LEAST_RADIUS <= radius <= 1:
        raise InputError(f"radius must be from {LEAST_RADIUS * domain.radius:g} to {domain.radius:g}")
    return complex(*center), radius


def _currents_from(description: Any, medium: Medium, m: int | None) -> Currents | None:
    if description is None:
        return None
    if isinstance(description, str) and not is_file_name(description):
        description = parse_call(description)
    elif isinstance(description, str | PathLike) and Path(description).suffix.lower() in (".yaml", ".yml"):
        with located(description):
            description = read_yaml(Path(description))
    if isinstance(description, Mapping):
        name, parameters = _name_and_parameters(description)
        if name == TRIGONOMETRIC:
            return None
    if medium.domain.dimension != 2:
        raise InputError("other currents are for plane domains; the ball has its spherical harmonics")
    if m is not None:
        check_currents(m, may_be_odd=True)
    if isinstance(description, Currents):
        return _first_of(description, m)
    if isinstance(description, Mapping):
        return _named(name, parameters, medium, m or USUAL_CURRENTS[2])
    if callable(description):
        return _of_function(description, medium, m or USUAL_CURRENTS[2])
    if isinstance(description, str | PathLike):
        with located(description):
            return _of_file(fspath(description), medium, m)
    return Currents("table", _of_table(numbers(description), None, medium, m))


def parse_call(text: str) -> dict[str, dict[str, str]]:
    """Reads a label of the tables, such as dipoles(width=0.1)."""
    call = _CALL.fullmatch(text)
    assert call is not None
    pairs = [part.partition("=") for part in (call["parameters"] or "").split(",") if part.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"each parameter needs its name, {_FORMS}")
    return {call["name"]: {name.strip(): value for name, _, value in pairs}}


def _name_and_parameters(description: Mapping[Any, Any]) -> tuple[str, dict[str, float]]:
    if len(description) != 1:
        raise InputError(f"give one set of currents, {_FORMS}")
    [(given_name, given)] = description.items()
    name = choice("currents", given_name, PARAMETERS)
    with located(name):
        if given and not PARAMETERS[name]:
            raise InputError("they have no parameters")
        section = Section(given or {}, PARAMETERS[name])
        return name, {key: section.get(key, number) for key in PARAMETERS[name] if key in section}


def _named(name: str, parameters: Mapping[str, float], medium: Medium, m: int) -> Currents:
    label = label_of(name, {key: f"{value:.12g}" for key, value in parameters.items()})
    with located(name):
        if name == "focused":
            return Currents(label, current_sets.focused(medium, m, *_region_of(parameters, medium)))
        width = Section(parameters, PARAMETERS[name]).get("width", positive, 0.0)
        return Currents(label, current_sets.dipoles(medium, m, width / medium.domain.radius))


def _of_function(function: Callable[..., Any], medium: Medium, m: int) -> Currents:
    positions = current_sets.sample_positions(medium)
    made = call_function(function, _offered_to(function, positions, m))
    wanted = f"must return real densities of the shape (m, n) = ({m}, {len(positions)})"
    try:
        densities = np.asarray(made)
    except ValueError:
        raise complaint(function, f"{wanted}, not rows of different lengths") from None
    if densities.dtype.kind not in "biuf" or densities.shape != (m, len(positions)):
        raise complaint(function, f"{wanted}, not {densities.dtype} of the shape {densities.shape}")
    with located(name_of(function)):
        return Currents(name_of(function), _expand(medium, densities.astype(float)))


def _offered_to(function: Callable[..., Any], positions: Array, m: int) -> dict[str, Any]:
    """Returns the arguments for a user's function. Its first takes the places, whatever its name."""
    first = next(iter(inspect.signature(function).parameters), POSITION)
    return {POSITION if first == "m" else first: positions, "m": m}


def _of_file(name: str, medium: Medium, m: int | None) -> Currents:
    source = Source.parse(name)
    if (stamped := stamped_currents(source.path)) is not None:
        return _first_of(stamped, m)
    table = read_numbers(source)
    values, positions = table.values, None
    headings = [heading.strip().casefold() for heading in table.names or table.comment]
    if values.ndim == 2 and POSITION in headings and len(headings) == values.shape[1]:
        column = headings.index(POSITION)
        values, positions = np.delete(values, column, axis=1), values[:, column].real
    return Currents(name, _of_table(values, positions, medium, m))


def _of_table(values: Array, positions: Array | None, medium: Medium, m: int | None) -> Array:
    """Interpolates linearly between the places of a table. There are more places than currents."""
    if values.ndim != 2 or np.iscomplexobj(values) or min(values.shape) < 2:
        raise InputError(
            f"a table is real, with a row for each place and a column for each current; not {values.shape}"
        )
    hint = ""
    if positions is None:
        hint = _hint_at_layout(values)
        values = values if len(values) >= values.shape[1] else values.T
        positions = np.arange(len(values)) / len(values)
    elif not ((positions >= 0) & (positions <= 1)).all():
        raise InputError(
            f"a {POSITION} is a share of the perimeter, from 0 to 1, and not an angle or a length"
        )
    # Two rows with one position are a jump, so their order must be kept.
    order = np.argsort(positions, kind="stable")
    around = np.concatenate([positions[order] + turn for turn in (-1, 0, 1)])
    wanted = current_sets.sample_positions(medium)
    columns = _first(values[order].T, m)
    densities = np.array([np.interp(wanted, around, np.tile(column, 3)) for column in columns])
    try:
        return _expand(medium, densities)
    except InputError as error:
        raise InputError(f"{error}{hint}") from None


def _hint_at_layout(values: Array) -> str:
    """Returns a sentence on a usual mistake in a table without positions, if it shows one."""
    if (np.diff(values[:, 0]) > 0).all():
        return f". If the first column holds the places, head it `{POSITION}`, and give shares from 0 to 1"
    if np.allclose(values[0], values[-1], atol=1e-6 * np.abs(values).max()):
        return ". If the last row is the first place again, remove it"
    return ""


def _first_of(currents: Currents, m: int | None) -> Currents:
    return replace(currents, coefficients=_first(currents.coefficients.T, m).T)


def _first(rows: Array, m: int | None) -> Array:
    if m is not None and len(rows) < m:
        raise InputError(f"it has {len(rows)} currents, and m is {m}; give m = {len(rows)}, or less")
    if m is None and len(rows) > MAX_CURRENTS:
        raise InputError(f"it has {len(rows)} currents, and the limit is {MAX_CURRENTS}")
    return rows[:m]


def _expand(medium: Medium, densities: Array) -> Array:
    if not np.isfinite(densities).all():
        raise InputError("a density is NaN, empty or infinite; every place needs a number")
    largest = np.abs(densities).max()
    if largest and not 1 / MOST_DENSITY <= largest <= MOST_DENSITY:
        raise InputError(f"the densities reach {largest:.1e}; use units in which they are nearer to 1")
    return current_sets.from_densities(medium, densities)
