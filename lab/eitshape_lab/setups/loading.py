"""Setups from YAML."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice, located, simplified
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.io.descriptions.media import check_body_keys, known_background
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.numbers.datafiles import Source, damage_reported, read_array, read_numbers
from eitshape.io.values import Section, as_list, check_format, flag, number, positive, whole
from eitshape_lab.electrodes import setup as model
from eitshape_lab.electrodes.channels import with_channels
from eitshape_lab.electrodes.kinds import AnyElectrodes
from eitshape_lab.electrodes.protocols import named_patterns, pair_patterns
from eitshape_lab.electrodes.setup import Setup, Stated
from eitshape_lab.limits import MAX_CHANNELS
from eitshape_lab.meshes.domains import MeshedBody
from eitshape_lab.setups import eidors
from eitshape_lab.setups.geometry import (
    DOMAIN_KEYS,
    ELECTRODE_KEYS,
    contact_of,
    domain_of,
    electrode_numbers,
    electrodes_of,
)
from eitshape_lab.setups.marked import electrodes_on_mesh
from eitshape_lab.setups.marks import PLACING_KEYS

SetupLike: TypeAlias = Setup | str | PathLike[str] | Mapping[str, Any]
PRESETS = Path(__file__).parent / "presets"
_KEYS = ["format", "preset", "domain", "electrodes", "protocol", "variables", "background"]
_EVEN = ("first_angle", "direction")
_REPLACES = {"angles": _EVEN, "positions": _EVEN, "channels": ("drive", "measure")}
_STATED = {
    "order": model.ORDERS,
    "grouping": model.GROUPINGS,
    "driven": (*model.DRIVEN, "zeros"),
    "values": model.VALUES,
    "columns": model.COLUMNS,
    "omitted": model.OMITTED,
    "extra_value": model.EXTRA_VALUES,
}


def load_setup(name: SetupLike) -> Setup:
    """From a YAML file, the name of a preset such as "kit4" or "goemf", or a dict with the keys of a file."""
    if isinstance(name, Setup):
        return name
    if isinstance(name, Mapping):
        return _setup(name, Path())
    if not isinstance(name, str | PathLike):
        raise InputError(f"a setup is a path, the name of a preset or a dict, not a {type(name).__name__}")
    path = setup_file(name)
    with located(name):
        return _setup({"preset": path.stem} if path.parent == PRESETS else read_yaml(path), path.parent)


def _setup(description: object, folder: Path) -> Setup:
    section = Section(_on_preset(description), _KEYS)
    section.get("format", check_format, None)
    body = section.get("domain", partial(_body, folder=folder), UNIT_DISK)
    keys = _electrode_keys(section, body, description)
    with located("electrodes"):
        electrodes: AnyElectrodes = (
            electrodes_on_mesh(keys, body, folder)
            if isinstance(body, MeshedBody)
            else electrodes_of(keys, body, folder)
        )
        contact = contact_of(keys, electrodes.domain)
        dropped = keys.get("drop", electrode_numbers, ())
    with located("protocol"):
        protocol = section.get("protocol", lambda given: given, {})
        setup = _protocol(_with_own_patterns(protocol, body, len(electrodes)), electrodes, folder)
    variables = tuple(map(str, section.get("variables", as_list, [])))
    preset = section.get("preset", lambda name: simplified(str(name)), None)
    background = known_background(section, electrodes.domain, folder)
    depth = section.get(
        "domain", lambda given: Section(given, DOMAIN_KEYS).get("depth", positive, None), None
    )
    return replace(
        setup,
        depth=depth,
        contact=contact,
        dropped=dropped,
        variables=variables,
        preset=preset,
        background=background,
    )


def _body(value: object, folder: Path) -> Domain | MeshedBody:
    section = Section(value, DOMAIN_KEYS)
    check_body_keys(section)
    if "mesh" not in section:
        return domain_of(section, folder)
    body = MeshedBody.of(section, folder)
    if "depth" in section and body.file.mesh.dimension == 3:
        raise InputError("`depth` is that of a flat tank, and this mesh is in space; remove it")
    return body


def _electrode_keys(section: Section, body: Domain | MeshedBody, description: object) -> Section:
    """Opens the key `electrodes`. A mesh may do without it, and its marks come before a preset's places."""
    open_keys = partial(Section, keys=ELECTRODE_KEYS)
    if not isinstance(body, MeshedBody):
        return section.get("electrodes", open_keys)
    own = Section(description, _KEYS).get("electrodes", open_keys, open_keys({}))
    if "preset" not in section or any(key in own for key in PLACING_KEYS):
        return section.get("electrodes", open_keys, own)
    with located("electrodes"):
        is_marked = "groups" in own or body.file.has_electrodes()
    merged = section.get("electrodes", dict)
    return open_keys({key: value for key, value in merged.items() if not (is_marked and key in _EVEN)})


def _with_own_patterns(protocol: Any, body: Domain | MeshedBody, count: int) -> Any:
    """Gives a protocol that names no patterns those of an EIDORS model, if that has these electrodes."""
    model = body.file.contents.model if isinstance(body, MeshedBody) else None
    if model is None or not eidors.has_patterns(model, count) or not isinstance(protocol, Mapping):
        return protocol
    if {"drive", "measure", "channels"} & {str(key).casefold() for key in protocol}:
        return protocol
    with damage_reported():
        return eidors.protocol_of(model, count) | dict(protocol)


def _on_preset(value: object) -> object:
    """A setup's own keys replace those of its preset, one by one within `electrodes` and `protocol`."""
    section = Section(value, _KEYS)
    if "preset" not in section:
        return value
    presets = {path.stem: path for path in sorted(PRESETS.glob("*.yaml"))}
    merged = read_yaml(presets[section.get("preset", partial(choice, "preset", known=presets))])
    body = section.get("domain", lambda given: given, {})
    # The preset's lengths hold with a depth alone, or with its own radius. Else they are in other units.
    keeps_body = isinstance(body, Mapping) and all(
        key == "depth" or merged.get("domain", {}).get(key) == item for key, item in body.items()
    )
    if not keeps_body:
        merged["electrodes"].pop("width", None)
    for key in (key for key in _KEYS if key in section):
        own = section.get(key, lambda given: given)
        if key == "domain" and keeps_body:
            own = merged.get("domain", {"radius": 1}) | dict(own)
        if key in ("electrodes", "protocol") and isinstance(own, Mapping):
            own = {str(name).casefold(): item for name, item in own.items()}
            replaced = [name for given in own for name in _REPLACES.get(given, ())]
            own = {name: item for name, item in merged.get(key, {}).items() if name not in replaced} | own
        merged[key] = own
    return merged


def preset_names() -> list[str]:
    return [path.stem for path in sorted(PRESETS.glob("*.yaml"))]


def setup_file(name: str | PathLike[str]) -> Path:
    presets = {path.stem: path for path in sorted(PRESETS.glob("*.yaml"))}
    if Path(name).is_file() or Path(name).suffix or len(Path(name).parts) > 1:
        return Path(name)
    return presets[choice("setup", name, presets)]


def _protocol(value: object, electrodes: AnyElectrodes, folder: Path) -> Setup:
    section = Section(value, ["drive", "measure", "channels", "gains", "current", *_STATED])
    read, adjacent = (
        partial(patterns_from, electrodes=electrodes, folder=folder),
        named_patterns("adjacent", electrodes),
    )
    stated: dict[str, Any] = {
        key: section.get(key, partial(choice, "value", known=known), None) for key, known in _STATED.items()
    }
    stated["driven"] = "kept" if stated["driven"] == "zeros" else stated["driven"]
    patterns = section.get("drive", read, adjacent), section.get("measure", read, adjacent)
    setup = Setup(electrodes, *patterns, Stated(**stated, gains=section.get("gains", flag, None)))
    setup = replace(setup, current=section.get("current", positive, None))
    return section.get("channels", lambda given: with_channels(setup, _channels(given, folder)), setup)


def _channels(value: object, folder: Path) -> Array:
    """A file with the columns a, b, m and n, or a list of such rows."""
    if isinstance(value, str):
        table = read_numbers(Source.parse(value, folder), columns=4)
        names = [name.strip().casefold() for name in table.names or table.comment]
        named = set("abmn") <= set(names) and len(names) == table.values.shape[-1]
        rows = table.values.real[:, [names.index(name) for name in "abmn"]] if named else table.values.real
    else:
        listed = [[whole(number) for number in as_list(row)] for row in as_list(value)]
        rows = np.array(listed if all(len(row) == 4 for row in listed) else [])
    if rows.ndim != 2 or rows.shape[1] != 4 or (rows % 1 != 0).any():
        raise InputError(
            "each value needs a row of four electrodes: a, b for the current, and m, n for the voltage"
        )
    return rows.astype(int) - (rows.min() > 0)


def patterns_from(value: Any, electrodes: AnyElectrodes, folder: Path) -> Array:
    """Reads a name, a pair, {file: …}, a list of weights, or a list of these, one after the other."""
    count, items = len(electrodes), as_list(value)
    if len(items) > MAX_CHANNELS or not items:
        raise InputError(f"give from 1 to {MAX_CHANNELS:,} patterns")
    blocks = []
    for item in (as_list(item) if isinstance(item, tuple | np.ndarray) else item for item in items):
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
