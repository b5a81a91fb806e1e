"""Setups from YAML."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.errors import InputError, choice, located
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.electrodes import Electrodes, evenly_spaced
from eitshape.io.descriptions.outlines import read_points
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.values import Section, as_list, check_format, flag, number, positive, whole
from eitshape.limits import MAX_CHANNELS, check_electrodes
from eitshape.rig import setup as model
from eitshape.rig.electrode_model import CONTACT
from eitshape.rig.protocols import named_patterns, pair_patterns
from eitshape.rig.setup import Setup, Stated

PRESETS = Path(__file__).parent / "presets" / "setups"
_STATED = {
    "order": model.ORDERS,
    "grouping": model.GROUPINGS,
    "driven": (*model.DRIVEN, "zeros"),
    "values": model.VALUES,
    "columns": model.COLUMNS,
}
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


def load_setup(name: str | PathLike[str]) -> Setup:
    """For `Reconstructor.for_setup`, from a YAML file or the preset "kit4", "ktc2023" or "act3"."""
    path = setup_file(name)
    with located(name):
        section = Section(read_yaml(path), ["format", "domain", "electrodes", "protocol", "variables"])
        section.get("format", check_format, None)
        domain = section.get("domain", partial(_domain, folder=path.parent), UNIT_DISK)
        electrodes, contact, dropped = section.get(
            "electrodes", partial(_electrodes, domain=domain, folder=path.parent)
        )
        read_protocol = partial(_protocol, electrodes=electrodes, folder=path.parent)
        protocol = section.get("protocol", read_protocol) if "protocol" in section else read_protocol({})
        return Setup(
            electrodes, *protocol, contact, dropped, tuple(map(str, section.get("variables", as_list, [])))
        )


def setup_file(name: str | PathLike[str]) -> Path:
    presets = {path.stem: path for path in sorted(PRESETS.glob("*.yaml"))}
    if Path(name).is_file() or Path(name).suffix or len(Path(name).parts) > 1:
        return Path(name)
    return presets[choice("setup", name, presets)]


def electrode_numbers(value: object) -> tuple[int, ...]:
    """Counted from 1 in the text, and from 0 in the result."""
    return tuple(whole(word) - 1 for item in as_list(value) for word in str(item).replace(",", " ").split())


def _domain(value: object, folder: Path) -> Domain:
    section = Section(value, ["radius", "outline"])
    if ("radius" in section) == ("outline" in section):
        raise InputError("give either `radius` or `outline`")
    if "radius" in section:
        return Domain(section.get("radius", positive))
    return section.get("outline", lambda points: Domain.from_outline(read_points(points, folder)))


def _electrodes(value: object, domain: Domain, folder: Path) -> tuple[Electrodes, float, tuple[int, ...]]:
    keys = ["count", "first_angle", "direction", "angles", "positions", "width", "contact_impedance", "drop"]
    section = Section(value, keys)
    centers = _centers(section, domain, folder)
    check_electrodes(len(centers))
    if section.get("count", whole, len(centers)) != len(centers):
        raise InputError(f"`count` differs from the {len(centers)} places that are listed")
    around = np.sort(centers % domain.perimeter)
    spacing = np.diff(around, append=around[0] + domain.perimeter).min()
    half_gap = max(spacing / 2, LEAST_USUAL_WIDTH) * domain.radius
    widths = section.get("width", lambda given: [positive(item) for item in as_list(given)], [half_gap])
    if len(widths) not in (1, len(centers)):
        raise InputError(f"`width` needs one value, or {len(centers)}")
    electrodes = Electrodes(domain, centers, np.resize(widths, len(centers)) / domain.radius)
    contact = section.get("contact_impedance", positive, CONTACT * domain.radius) / domain.radius
    return electrodes, float(np.clip(contact, *CONTACT_RANGE)), section.get("drop", electrode_numbers, ())


def _centers(section: Section, domain: Domain, folder: Path) -> Array:
    given = [key for key in ("angles", "positions", "first_angle", "direction") if key in section]
    if len(given) > 1 and given[0] in ("angles", "positions"):
        raise InputError(f"`{given[0]}` already places the electrodes; remove `{given[1]}`")
    if "angles" in section:
        angles = section.get("angles", lambda items: np.radians([number(item) for item in as_list(items)]))
        return np.array([domain.position_at_angle(angle) for angle in angles])
    if "positions" in section:
        points = domain.to_unit(section.get("positions", partial(read_points, folder=folder)))
        check_electrodes(len(points))
        centers = domain.wall_positions(points)
        apart = np.linalg.norm(domain.wall_points(centers) - points, axis=1)
        if apart.max() > OFF_THE_WALL:
            raise InputError(
                f"electrode {apart.argmax() + 1} is not on the wall; use the units of the domain"
            )
        return centers
    clockwise = _DIRECTIONS[section.get("direction", partial(choice, "direction", known=_DIRECTIONS), "ccw")]
    return evenly_spaced(
        domain, section.get("count", whole), np.radians(section.get("first_angle", number, 0)), clockwise
    )


def _protocol(value: object, electrodes: Electrodes, folder: Path) -> tuple[Array, Array, Stated]:
    section = Section(value, ["drive", "measure", "gains", *_STATED])
    read, adjacent = (
        partial(_patterns, electrodes=electrodes, folder=folder),
        named_patterns("adjacent", electrodes),
    )
    stated = {
        key: section.get(key, partial(choice, "value", known=known), None) for key, known in _STATED.items()
    }
    stated["driven"] = "kept" if stated["driven"] == "zeros" else stated["driven"]
    patterns = section.get("drive", read, adjacent), section.get("measure", read, adjacent)
    return *patterns, Stated(**stated, gains=section.get("gains", flag, None))


def _patterns(value: Any, electrodes: Electrodes, folder: Path) -> Array:
    """A name, a pair, {file: …}, a list of weights, or a list of these, one after the other."""
    count, items = len(electrodes), as_list(value)
    if len(items) > MAX_CHANNELS or not items:
        raise InputError(f"give from 1 to {MAX_CHANNELS:,} patterns")
    blocks = []
    for item in items:
        if isinstance(item, Mapping):
            blocks.append(
                Section(item, ["file"]).get(
                    "file", lambda name: _from_file(Source.parse(str(name), folder), count)
                )
            )
        elif isinstance(item, list) and len(item) == 2:
            blocks.append(pair_patterns(np.array([[whole(end) - 1 for end in item]]), count))
        elif isinstance(item, list):
            if len(item) != count:
                raise InputError(
                    f"a pattern is a pair of electrodes or {count} weights, not {len(item)} values"
                )
            blocks.append(np.array([[number(weight)] for weight in item]))
        else:
            blocks.append(named_patterns(str(item), electrodes))
    return np.hstack(blocks)


def _from_file(source: Source, count: int) -> Array:
    values = read_array(source, columns=2).real.squeeze()
    if values.ndim == 1 and len(values) % count == 0:
        values = values.reshape(-1, count).T
    elif values.ndim == 2 and values.shape[1] == 2 and (values >= 1).all() and (values % 1 == 0).all():
        return pair_patterns(values.astype(int) - 1, count)
    if values.ndim != 2 or count not in values.shape or np.isnan(values).any():
        raise InputError(f"{source}: pairs of electrodes, or {count} weights for each pattern, are needed")
    # A square table is read with a pattern in each column, unless only its rows sum to zero.
    by_columns = len(values) == count and (
        values.shape[1] != count or np.abs(values.sum(0)).max() <= np.abs(values.sum(1)).max() + 1e-9
    )
    return values if by_columns else values.T
