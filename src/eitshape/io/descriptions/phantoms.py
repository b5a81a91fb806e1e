"""Phantoms from YAML."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache, partial
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
from shapely import Polygon

from eitshape.common.errors import InputError, choice, located, simplified
from eitshape.common.limits import MAX_CONTRAST, MAX_INCLUSIONS, MAX_YAML_BYTES, MIN_CONTRAST
from eitshape.common.own import call_function, complaint, name_of
from eitshape.geometry.curves import Curve
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.outlines import circle, simple_polygon
from eitshape.geometry.phantom import (
    ONLY_PLANE,
    Inclusion,
    Phantom,
    arch,
    arch_curves,
    ellipse,
    ellipse_curves,
    ring,
    ring_curves,
)
from eitshape.geometry.scenes import random_phantom
from eitshape.io.descriptions.fields import ARRAYS, PICTURES, field_from, takes_coordinates
from eitshape.io.descriptions.outlines import read_holes, read_points
from eitshape.io.descriptions.parameters import fill_parameters, no_parameters
from eitshape.io.descriptions.solids import SOLID_KEYS, solid_of
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.numbers.datafiles import Source
from eitshape.io.text import read_text
from eitshape.io.values import Section, admittivity, as_list, check_format, number, pair, positive

PRESETS = Path(__file__).parent / "presets"
RANDOM = "random"
_KEYS = {
    "disk": ["center", "radius"],
    "bump": ["center", "radius", "power"],
    "ellipse": ["center", "semi_axes", "angle"],
    "ring": ["center", "inner_radius", "outer_radius"],
    "arch": ["center", "inner_radius", "outer_radius", "start_angle", "end_angle"],
    "polygon": ["vertices", "holes"],
} | SOLID_KEYS
_SYNONYMS = {"circle": "disk", "sphere": "ball", "annulus": "ring", "loop": "ring"}
_SYNONYMS |= dict.fromkeys(["square", "rectangle", "triangle"], "polygon")


@cache
def ready_shapes() -> dict[str, Any]:
    return read_yaml(PRESETS / "shapes.yaml")


def phantom_from(
    description: object,
    folder: Path = Path(),
    seed: int = 0,
    domain: Domain = UNIT_DISK,
    parameters: Mapping[str, Any] | None = None,
) -> Phantom:
    """From a mapping, a function that returns one, σ(x, y), an array, a file, or the name of a ready shape.

    The `seed` goes to a function that names it, and to the shape `random`, which fits itself into the
    `domain`. The `parameters` are a function's arguments, or fill the places of a mapping or a YAML file.
    """
    parameters = parameters or {}
    if callable(description) and parameters:
        return phantom_from(partial(description, **parameters), folder, seed)
    if isinstance(description, np.ndarray) or callable(description) and takes_coordinates(description):
        return Phantom((), field_from(description, folder))
    if callable(description):
        made = call_function(description, {"seed": seed})
        if not (isinstance(made, Mapping | np.ndarray) or callable(made)):
            raise complaint(description, "must return a dict with the key 'inclusions', or an array")
        with located(name_of(description)):
            return phantom_from(made, folder)
    if isinstance(description, str | PathLike):
        return _named(fspath(description), folder, seed, domain, parameters)
    return _phantom(fill_parameters(description, parameters), folder)


def _named(name: str, folder: Path, seed: int, domain: Domain, parameters: Mapping[str, Any]) -> Phantom:
    path, ready = folder / name, {simplified(key): item for key, item in ready_shapes().items()}
    suffix = Source.parse(name, folder).path.suffix.lower()
    is_array = suffix in ARRAYS and not _mentions_inclusions(path)
    is_random = simplified(name) == RANDOM and not path.is_file()
    if parameters and (is_array or is_random or suffix in PICTURES):
        raise no_parameters(next(iter(parameters)))
    if is_array:
        return Phantom((), field_from(name, folder))
    with located(name):
        if suffix in PICTURES:
            return Phantom((), field_from(name, folder))
        if is_random:
            return random_phantom(seed, domain)
        is_ready = simplified(name) in ready and not path.is_file()
        description = ready[simplified(name)] if is_ready else read_yaml(path)
        return _phantom(fill_parameters(description, parameters), path.parent)


def _mentions_inclusions(path: Path) -> bool:
    """YAML may have been saved as .txt."""
    with suppress(InputError):
        return "inclusions" in read_text(path, MAX_YAML_BYTES).casefold()
    return False


def _phantom(description: object, folder: Path) -> Phantom:
    section = Section(description, ["inclusions", "field", "conductivity", "format"])
    section.get("format", check_format, None)
    if "conductivity" in section and "field" not in section:
        raise InputError("`conductivity` belongs in an inclusion, or beside the `field` of a picture")
    read_field = partial(field_from, folder=folder, conductivity=section.get("conductivity", positive, None))
    field = section.get("field", read_field, None)
    items = section.get("inclusions", as_list, []) if field else section.get("inclusions", as_list)
    if len(items) > MAX_INCLUSIONS:
        raise InputError(f"a phantom has at most {MAX_INCLUSIONS} inclusions, not {len(items)}")
    inclusions = []
    for position, item in enumerate(items, start=1):
        with located(f"inclusion {position}"):
            inclusions.append(_inclusion(item, folder))
    if len({type(item.region) for item in inclusions}) > 1:
        raise InputError(f"the inclusions mix 2D and 3D; those in 3D are {', '.join(SOLID_KEYS)}")
    return Phantom(tuple(inclusions), field)


def _inclusion(item: object, folder: Path) -> Inclusion:
    named = {str(key).casefold(): value for key, value in item.items()} if isinstance(item, Mapping) else {}
    if "shape" not in named:
        raise InputError(f"the key 'shape' is missing; choose from: {', '.join(_KEYS)}")
    if (word := str(named["shape"]).casefold()) in _SYNONYMS:
        raise InputError(f"there is no shape {word!r}; write `shape: {_SYNONYMS[word]}`")
    shape = choice("shape", named["shape"], _KEYS)
    section = Section(item, ["shape", "conductivity", *_KEYS[shape]])
    conductivity = section.get("conductivity", admittivity)
    if isinstance(conductivity, complex) and shape in SOLID_KEYS:
        raise InputError(ONLY_PLANE)
    if not MIN_CONTRAST <= abs(conductivity) <= MAX_CONTRAST:
        raise InputError(f"conductivity must lie between {MIN_CONTRAST:g} and {MAX_CONTRAST:g}")
    if shape in SOLID_KEYS:
        return Inclusion(solid_of(shape, section), conductivity)
    if shape == "polygon":
        return Inclusion(_polygon(section, folder), conductivity)
    region, curves = _round_outline(shape, section)
    power = section.get("power", positive, 2.0) if shape == "bump" else 0.0
    return Inclusion(region, conductivity, power, curves)


def _round_outline(shape: str, section: Section) -> tuple[Polygon, tuple[Curve, ...]]:
    """Reads a round shape, as a fine polygon and as exact curves."""
    center = complex(*section.get("center", pair, (0, 0)))
    if shape in ("disk", "bump"):
        radius = section.get("radius", positive)
        return circle(center, radius), ellipse_curves(center, (radius, radius), 0)
    if shape == "ellipse":
        semi_axes = section.get("semi_axes", lambda value: pair([positive(axis) for axis in as_list(value)]))
        angle = section.get("angle", number, 0.0)
        return ellipse(center, semi_axes, angle), ellipse_curves(center, semi_axes, angle)
    inner, outer = section.get("inner_radius", positive), section.get("outer_radius", positive)
    if inner >= outer:
        raise InputError("inner_radius must be less than outer_radius")
    if shape == "ring":
        return ring(center, inner, outer), ring_curves(center, inner, outer)
    start, end = section.get("start_angle", number, 0.0), section.get("end_angle", number, 180.0)
    if (end - start) % 360 == 0:
        raise InputError("start_angle and end_angle point the same way; for a full turn use a ring")
    return arch(center, inner, outer, start, end), arch_curves(center, inner, outer, start, end)


def _polygon(section: Section, folder: Path) -> Polygon:
    def outline(value: object) -> Polygon:
        return simple_polygon(read_points(value, folder))

    def holes(value: Any) -> list[Polygon]:
        return [simple_polygon(points) for points in read_holes(value, folder)]

    inner = section.get("holes", holes, [])
    region = Polygon(section.get("vertices", outline).exterior, [hole.exterior for hole in inner])
    if not region.is_valid:
        raise InputError("holes must lie inside the polygon and apart from each other")
    return region
