"""Domains from YAML: an outline with its holes or a mesh with its regions, an arc and a background."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.geometry.domain import Domain
from eitshape.geometry.medium import Medium
from eitshape.geometry.outlines import arc, simple_polygon, with_holes
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.regions import RegionField
from eitshape.io.descriptions.outlines import read_holes, read_outline, read_points
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.values import Section, check_format, pair

KEYS = ["format", "outline", "holes", "mesh", "regions", "arc", "background"]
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
    """That of a YAML file, with the outline's points in it. What is longer to state is only flagged."""
    if name in (None, "disk"):
        return {}
    path = Path(str(name))
    section = Section(read_yaml(path), KEYS)
    described = {
        "outline": section.get("outline", lambda value: read_points(value, path.parent).tolist(), None),
        "arc": section.get("arc", lambda value: list(pair(value)), None),
        # The stored key is named for the first kind of body that was too long to state.
        "background": any(key in section for key in ("background", "holes", "mesh")),
    }
    return {key: value for key, value in described.items() if value}


def check_body_keys(section: Section) -> None:
    """Refuses keys of a domain that do not go together."""
    if "regions" in section and "mesh" not in section:
        raise InputError("`regions` are those of a `mesh`; without one, give a `background`")
    for key in ("outline", "radius", "holes", "height"):
        if key in section and "mesh" in section:
            raise InputError(f"a `mesh` is the whole body, with its holes; remove `{key}`")


def outlined_domain(section: Section, folder: Path, radius: float = 1.0) -> tuple[Domain, float]:
    """Reads `outline` and `holes`, and returns the domain with the position of the outline's first point.

    Without an outline, the holes are in the disk of this radius.
    """
    holes = section.get("holes", partial(read_holes, folder=folder), [])
    if "outline" not in section and not holes:
        return Domain(radius), 0.0
    points = section.get("outline", partial(read_outline, folder=folder), None)
    if points is None:
        points = arc(0, radius)[:-1]
    with located("outline"):
        outline = simple_polygon(points)
    with located("holes"):
        polygon = with_holes(outline, holes)
    with located("outline"):
        domain = Domain.from_polygon(polygon)
    return domain, float(domain.wall_positions(domain.to_unit(points[:1]))[0])


def known_background(section: Section, domain: Domain, folder: Path) -> Phantom | None:
    """Returns σ₀: the `background`, whose inclusions lie on the regions of a mesh."""
    stated = section.get("background", partial(_background, domain=domain, folder=folder), None)
    if domain.conductivities is None:
        return stated
    if stated is not None and stated.field is not None:
        raise InputError("background: a `field` would hide the `regions`; keep one of them")
    return Phantom(stated.inclusions if stated else (), RegionField(domain))


def _background(description: object, domain: Domain, folder: Path) -> Phantom:
    """In unit coordinates. Its inclusions may pass the wall, as a liner or a layer does."""
    if domain.dimension == 3:
        raise InputError(
            "a known background is for two dimensions only; in space, give a mesh with `regions`"
        )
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
    check_body_keys(section)
    if "mesh" in section:
        domain = lab.read_plane_domain(section, folder)
        start = _rightmost_position(domain)
    else:
        domain, start = outlined_domain(section, folder)
    first, share = section.get("arc", _arc, (0.0, None))
    background = known_background(section, domain, folder)
    length = share and share * domain.perimeter
    return Medium(domain, start + first * domain.perimeter, length, background, start_share=first)


def _rightmost_position(domain: Domain) -> float:
    """Returns where the currents of a mesh start: as on the disk, to the right of the middle."""
    with suppress(InputError):
        return domain.position_at_angle(0)
    return float(domain.wall_positions(np.array([[2.0, 0.0]]))[0])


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
