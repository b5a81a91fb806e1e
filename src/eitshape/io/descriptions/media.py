"""Domains from YAML: an outline, an arc and a background."""

from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.outlines import read_points
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.values import Section, check_format, pair

KEYS = ["format", "outline", "arc", "background"]
SHORTEST_ARC = 0.01  # of the perimeter; the currents of a shorter one need too fine a mesh


def medium_from(description: object, folder: Path = Path()) -> Medium:
    """From a mapping or the name of a YAML file. None and "disk" are the unit disk."""
    if description is None or isinstance(description, str) and description == "disk":
        return Medium()
    if isinstance(description, str | PathLike):
        path = folder / description
        with located(description):
            return _medium(read_yaml(path), path.parent)
    with located("domain"):
        return _medium(description, folder)


def plain_description(name: str | None) -> dict[str, Any]:
    """That of a YAML file, with the outline's points in it. A background is only flagged."""
    if name in (None, "disk"):
        return {}
    path = Path(str(name))
    section = Section(read_yaml(path), KEYS)
    described = {
        "outline": section.get("outline", lambda value: read_points(value, path.parent).tolist(), None),
        "arc": section.get("arc", lambda value: list(pair(value)), None),
        "background": "background" in section,
    }
    return {key: value for key, value in described.items() if value}


def background_from(description: object, domain: Domain, folder: Path) -> Phantom:
    """In unit coordinates. Its inclusions may pass the wall, as a liner or a layer does."""
    if domain.dimension == 3:
        raise InputError("a known background is for two dimensions only")
    placed = phantom_from(description, folder).inside(domain, clipped=True)
    if placed.is_complex:
        raise InputError(
            "a known background must be real. A complex one is allowed for only if it is homogeneous, "
            "and then needs no `background`"
        )
    return replace(placed, field=placed.field and placed.field.sampled())


def _medium(description: object, folder: Path) -> Medium:
    section = Section(description, KEYS)
    section.get("format", check_format, None)
    domain, start = section.get("outline", partial(_outlined, folder=folder), (UNIT_DISK, 0.0))
    first, share = section.get("arc", _arc, (0.0, None))
    background = section.get("background", partial(background_from, domain=domain, folder=folder), None)
    arc = share and share * domain.perimeter
    return Medium(domain, start + first * domain.perimeter, arc, background, start_share=first)


def _outlined(value: object, folder: Path) -> tuple[Domain, float]:
    """With the position of the outline's first point along the wall."""
    points = read_points(value, folder)
    domain = Domain.from_outline(points)
    return domain, float(domain.wall_positions(domain.to_unit(points[:1]))[0])


def _arc(value: object) -> tuple[float, float]:
    """Its start and its length, as shares of the perimeter. It may run through the outline's first point."""
    first, last = pair(value)
    if max(abs(first), abs(last)) > 2 or last - first > 1:
        raise InputError("its ends are shares of the perimeter, at most 1 apart, as in [0, 0.5]; not angles")
    if last - first < SHORTEST_ARC:
        raise InputError(
            f"the arc is empty, or under {SHORTEST_ARC:.0%} of the perimeter. Its end must lie beyond its "
            "start, as in [0, 0.5], or [0.75, 1.25] to pass the outline's first point"
        )
    return first, last - first
