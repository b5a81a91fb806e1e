"""The keys `domain` and `electrodes` of a setup."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.geometry.domain import Domain, ExtrudedDomain
from eitshape.io.descriptions.media import outlined_domain
from eitshape.io.descriptions.outlines import read_points
from eitshape.io.values import Section, as_list, number, positive, whole
from eitshape_lab.electrodes.arcs import Electrodes, evenly_spaced
from eitshape_lab.electrodes.extruded.placing import checked_rectangles
from eitshape_lab.electrodes.model import CONTACT
from eitshape_lab.electrodes.rectangles import WALL, RectangularElectrodes
from eitshape_lab.limits import check_electrodes

_FLAT_KEYS = [
    "count",
    "first_angle",
    "direction",
    "angles",
    "positions",
    "width",
    "contact_impedance",
    "drop",
]
DOMAIN_KEYS = ["radius", "outline", "holes", "mesh", "regions", "height", "depth"]
_SOLID_KEYS = ["z", "rings", "height"]
ELECTRODE_KEYS = [*_FLAT_KEYS, *_SOLID_KEYS, "groups"]
_DIRECTIONS = {
    "clockwise": True,
    "cw": True,
    "counter-clockwise": False,
    "anti-clockwise": False,
    "ccw": False,
}
OFF_THE_WALL = 0.15  # radii; a position that far from the wall is in other units
LEAST_USUAL_WIDTH = 1e-3  # radii; electrodes at one place are then refused as overlapping
CONTACT_RANGE = (1e-6, 1e3)  # radii; beyond it the data do not change, but the solve loses digits
ON_A_FACE = (
    ". In 2D the electrodes lie on the outline. If these are on the face of a thin slab, give the domain "
    "a `height` of over 1/25 of its length, the electrodes a `height`, and each position a z of 0"
)


def electrode_numbers(value: object) -> tuple[int, ...]:
    """Counted from 1 in the text, and from 0 in the result."""
    return tuple(whole(word) - 1 for item in as_list(value) for word in str(item).replace(",", " ").split())


def domain_of(section: Section, folder: Path) -> Domain:
    """Reads a domain that is not a mesh."""
    if "depth" in section and "height" in section:
        raise InputError("`depth` is that of a flat tank, and `height` makes it 3D; give one")
    if ("radius" in section) == ("outline" in section):
        raise InputError("give either `radius` or `outline`, or else a `mesh`")
    if "holes" in section and "height" in section:
        raise InputError("`holes` are for flat bodies; for one in space with a hole, give a `mesh`")
    floor = outlined_domain(section, folder, section.get("radius", _radius, 1.0))[0]
    return ExtrudedDomain.on(floor, section.get("height", positive)) if "height" in section else floor


def _radius(value: object) -> float:
    if isinstance(value, list):
        raise InputError("walls must be upright, so a tank has one radius; give the mean")
    return positive(value)


def electrodes_of(section: Section, domain: Domain, folder: Path) -> Electrodes | RectangularElectrodes:
    """Reads the electrodes of a domain that is not a mesh."""
    if "groups" in section:
        raise InputError("`groups` are those of a mesh, and this domain has none")
    if isinstance(domain, ExtrudedDomain):
        return _plates(section, domain, folder)
    return arcs_of(section, domain, folder)


def contact_of(section: Section, domain: Domain) -> float:
    """Reads the contact impedance, in radii."""
    contact = section.get("contact_impedance", positive, CONTACT * domain.radius) / domain.radius
    return float(np.clip(contact, *CONTACT_RANGE))


def arcs_of(section: Section, domain: Domain, folder: Path) -> Electrodes:
    refuse_solid_keys(section, "give the domain a `height`, or remove it")
    return arcs_at(section, domain, centers_of(section, domain, folder))


def refuse_solid_keys(section: Section, remedy: str) -> None:
    """Refuses the keys of electrodes that have no meaning in the plane."""
    for key in _SOLID_KEYS:
        if key in section:
            raise InputError(f"`{key}` is for three dimensions; {remedy}")


def arcs_at(section: Section, domain: Domain, centers: Array) -> Electrodes:
    """Makes electrodes at these arc lengths, with the section's width."""
    check_count(section, len(centers))
    usual = np.full(len(centers), least_spacing(centers, domain) / 2)
    return Electrodes(domain, centers, lengths_of(section, "width", domain, usual))


def least_spacing(centers: Array, domain: Domain) -> float:
    around = np.sort(centers % domain.perimeter)
    return float(np.diff(around, append=around[0] + domain.perimeter).min())


def arc_lengths_of(places: Array, domain: Domain) -> Array:
    """Returns the arc lengths of electrodes at these places, which are in the user's units."""
    points = domain.to_unit(places)
    check_electrodes(len(points))
    centers = domain.wall_positions(points)
    apart = np.linalg.norm(domain.wall_points(centers) - points, axis=1)
    if apart.max() > OFF_THE_WALL:
        advice = ON_A_FACE if domain.contains(points).all() else ""
        raise InputError(
            f"electrode {apart.argmax() + 1} is not on the wall; use the units of the domain{advice}"
        )
    for electrode in np.flatnonzero(~domain.on_outer_wall(points))[:1]:
        raise InputError(f"electrode {electrode + 1} is on a hole; only those on the outer wall are modelled")
    return centers


def _plates(section: Section, domain: ExtrudedDomain, folder: Path) -> RectangularElectrodes:
    if len([key for key in ("z", "rings", "positions") if key in section]) != 1:
        raise InputError("the domain has a height, so give one of `z`, `rings`, or `positions` as [x, y, z]")
    if "positions" in section:
        check_placed_once(section)
        points = domain.to_unit(section.get("positions", partial(read_points, folder=folder, dimension=3)))
        check_count(section, len(points))
        faces, places = _on_faces(points, domain)
    else:
        along = centers_of(section, domain.section, folder)
        check_count(section, len(along))
        given = section.get(
            "z" if "z" in section else "rings", lambda items: list(map(number, as_list(items)))
        )
        if not given or "z" in section and len(given) > len(along):
            raise InputError(f"give from 1 to {len(along)} heights")
        heights = np.resize(given, len(along)) if "z" in section else np.repeat(given, len(along))
        places = np.column_stack([np.resize(along, len(heights)), heights / domain.radius - domain.top])
        faces = np.full(len(places), WALL)
        check_electrodes(len(places))
        points = np.column_stack([domain.wall_points(places[:, 0]), places[:, 1]])
    widths = lengths_of(section, "width", domain, np.full(len(places), pdist(points).min() / 2))
    return checked_rectangles(
        domain, faces, places, np.column_stack([widths, lengths_of(section, "height", domain, widths)])
    )


def _on_faces(points: Array, domain: ExtrudedDomain) -> tuple[Array, Array]:
    """The nearest face of each point, and its place there."""
    along = domain.wall_positions(points[:, :2])
    from_wall = np.linalg.norm(domain.wall_points(along) - points[:, :2], axis=1)
    from_cap = np.abs(np.abs(points[:, 2]) - domain.top)
    for number_off in np.flatnonzero(np.minimum(from_wall, from_cap) > OFF_THE_WALL) + 1:
        raise InputError(
            f"electrode {number_off} is not on the wall, floor or lid. Use the units of the domain; "
            "walls must be upright"
        )
    on_wall = from_wall <= from_cap
    places = np.where(on_wall[:, None], np.column_stack([along, points[:, 2]]), points[:, :2])
    return np.where(on_wall, WALL, np.sign(points[:, 2])).astype(int), places


def check_count(section: Section, count: int) -> None:
    check_electrodes(count)
    if section.get("count", whole, count) != count:
        raise InputError(f"`count` differs from the {count} places that are listed")


def lengths_of(section: Section, key: str, domain: Domain, usual: Array) -> Array:
    """In radii, for each electrode."""
    default = np.maximum(usual, LEAST_USUAL_WIDTH) * domain.radius
    lengths = section.get(key, lambda given: [positive(item) for item in as_list(given)], default)
    if len(lengths) not in (1, len(usual)):
        raise InputError(f"`{key}` needs one value, or {len(usual)}")
    return np.resize(lengths, len(usual)) / domain.radius


def check_placed_once(section: Section) -> None:
    given = [key for key in ("angles", "positions", "first_angle", "direction") if key in section]
    if len(given) > 1 and given[0] in ("angles", "positions"):
        raise InputError(f"`{given[0]}` already places the electrodes; remove `{given[1]}`")


def centers_of(section: Section, domain: Domain, folder: Path) -> Array:
    check_placed_once(section)
    if "angles" in section:
        angles = section.get("angles", lambda items: np.radians([number(item) for item in as_list(items)]))
        return np.array([domain.position_at_angle(angle) for angle in angles])
    if "positions" in section:
        return arc_lengths_of(section.get("positions", partial(read_points, folder=folder)), domain)
    clockwise = _DIRECTIONS[section.get("direction", partial(choice, "direction", known=_DIRECTIONS), "ccw")]
    return evenly_spaced(
        domain, section.get("count", whole), np.radians(section.get("first_angle", number, 0)), clockwise
    )
