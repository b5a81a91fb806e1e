"""What a mesh file holds, a setup for it, and a picture of it with its electrodes."""

import shlex
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.geometry.domain import Domain
from eitshape.io.numbers.datafiles import Source, damage_reported
from eitshape.io.values import Section
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.meshes.domains import MeshedBody, label_of
from eitshape_lab.meshes.reading import UserMesh, read_mesh
from eitshape_lab.recordings.findings import SETUP_FILE, Inspection
from eitshape_lab.setups import eidors
from eitshape_lab.setups.geometry import ELECTRODE_KEYS
from eitshape_lab.setups.loading import load_setup
from eitshape_lab.setups.marked import electrodes_on_mesh

ONE_PLANE = 0.05  # of the wall's extent, for the electrodes' heights
MOST_LISTED = 140  # groups; enough for the most electrodes, and a few sides
EXAMPLE_HEIGHTS = np.array([0.35, 0.65])  # of the body's, for two rings
EXAMPLE_ANGLES = (0, 225, 135, 315)  # degrees, of electrode 1
NEXT = "eitshape reconstruct DATA --reference REF --setup {} -o out"
EXAMPLE = "The electrodes below are only an example. Replace them by your own `positions` and `width`."


def inspect_mesh(source: Source, picture: Path) -> Inspection:
    file = read_mesh(source)
    setup = {"domain": {"mesh": str(source)}}
    found = Inspection(_facts(file), NEXT.format(SETUP_FILE), setup, list(file.contents.warnings))
    with located(source):
        electrodes = _add_electrodes(found, file)
        is_example = EXAMPLE in found.advice
        model = None if is_example else file.contents.model
        _add_protocol(found, model, len(electrodes))
        if model is not None:
            _flatten_if_one_ring(found, model)
    found.facts["picture"] = _draw(file, electrodes, picture, is_example)
    return found


def inspect_placing(source: Source, picture: Path, setup_name: str) -> Inspection:
    """Describes a mesh, and draws it with the electrodes that a setup puts on it."""
    file, electrodes = read_mesh(source), load_setup(setup_name).electrodes
    mesh = electrodes.domain.mesh
    if mesh is None or not np.array_equal(mesh.cells, file.mesh.cells):
        raise InputError(f"the domain of {setup_name} is not the mesh {source}")
    assert isinstance(electrodes, Electrodes | SurfaceElectrodes)
    facts = _facts(file) | {"electrodes": f"{len(electrodes)}, about {_usual_width(electrodes):.3g} wide"}
    facts["imaged"] = _imaged_part(electrodes.domain)
    facts["picture"] = _draw(file, electrodes, picture, is_example=False)
    return Inspection(facts, NEXT.format(shlex.quote(setup_name)))


def _facts(file: UserMesh) -> dict[str, str]:
    mesh = file.mesh
    kind, size = ("triangles", "area") if mesh.dimension == 2 else ("tetrahedra", "volume")
    facts = {
        "format": " ".join([f"a mesh ({file.contents.format}).", *file.notes]).removesuffix("."),
        "cells": f"{len(mesh.cells):,} {kind} on {len(mesh.points):,} nodes",
        size: f"{mesh.volumes.sum():.4g}",
        "extent": _extent(mesh.points),
    }
    if cavities := _cavities(file):
        facts["holes"] = f"{cavities}, which no current enters"
    if len(file.regions) > 1:
        listed = _listed([f"{label_of(region)} ({len(region.members):,} cells)" for region in file.regions])
        smallest = min(file.regions, key=lambda region: mesh.volumes[region.members].sum())
        example = f"regions: {{{label_of(smallest)}: 0.5}}"
        facts["regions"] = f"{listed}. Each has the conductivity 1, unless the domain has, say, `{example}`"
    if len(file.patches) > 1:
        facts["groups on the wall"] = _listed([label_of(patch) for patch in file.patches])
    return facts


def _extent(points: Array) -> str:
    """Describes the bounding box of points, to five digits of its size."""
    digits = 4 - int(np.floor(np.log10(np.ptp(points, axis=0).max())))
    spans = zip("xyz", points.min(axis=0).round(digits) + 0, points.max(axis=0).round(digits) + 0)
    return ", ".join(f"{axis} from {low:.12g} to {high:.12g}" for axis, low, high in spans)


def _imaged_part(domain: Domain) -> str:
    """Describes the window in which objects are sought, and the radius that is the unit of h."""
    part = "the whole body"
    if domain.window is not None:
        part = _extent(domain.to_user(np.array([-domain.window, domain.window])))
    return f"{part}; a radius is {domain.radius:.5g}"


def _cavities(file: UserMesh) -> int:
    """Counts the parts of the wall besides the outer one."""
    facets, count = file.mesh.boundary[0], len(file.mesh.points)
    links = coo_array(
        (np.ones(facets.size), (facets.ravel(), np.roll(facets, 1, axis=1).ravel())), (count, count)
    )
    return len(np.unique(connected_components(links, directed=False)[1][facets])) - 1


def _listed(names: list[str]) -> str:
    more = f", and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more


def _add_electrodes(found: Inspection, file: UserMesh) -> Electrodes | SurfaceElectrodes:
    """Takes those that the file marks. If there are none to use, the setup gets an example."""
    found.facts["electrodes"] = "none are marked"
    try:
        if file.has_electrodes():
            electrodes = _electrodes({}, file)
            found.facts["electrodes"] = _described(electrodes, file)
            return electrodes
    except InputError as error:
        found.facts["electrodes"] = f"those that are marked cannot be used: {error}"
    keys: dict[str, Any] = {"count": 16}
    if file.mesh.dimension == 3:
        heights = file.mesh.points[:, 2]
        digits = 3 - int(np.floor(np.log10(np.ptp(heights))))
        keys = {
            "count": 8,
            "rings": (heights.min() + EXAMPLE_HEIGHTS * np.ptp(heights)).round(digits).tolist(),
        }
    found.advice.append(EXAMPLE)
    if len(file.patches) > 1:
        found.advice.append("If groups on the wall are your electrodes, list them in order under `groups`.")
    for angle in EXAMPLE_ANGLES:  # a body that is not convex may have no wall in some direction
        found.setup["electrodes"] = keys | {"first_angle": angle}
        with suppress(InputError):
            return _electrodes(found.setup["electrodes"], file)
    return _electrodes(keys, file)


def _electrodes(keys: dict[str, Any], file: UserMesh) -> Electrodes | SurfaceElectrodes:
    return electrodes_on_mesh(Section(keys, ELECTRODE_KEYS), MeshedBody(file), Path())


def _usual_width(electrodes: Electrodes | SurfaceElectrodes) -> float:
    widths = electrodes.widths if isinstance(electrodes, Electrodes) else electrodes.sizes[:, 0]
    return float(np.median(widths) * electrodes.domain.radius)


def _described(electrodes: Electrodes | SurfaceElectrodes, file: UserMesh) -> str:
    width = f"{_usual_width(electrodes):.3g} wide"
    patches = file.marked_electrodes()
    if not patches or all(len(patch.nodes) < file.mesh.dimension for patch in patches):
        return f"{len(electrodes)} points, each taken to be {width} unless `electrodes` has a `width`"
    names = f", from {patches[0].name} to {patches[-1].name}" if patches[0].name else ""
    return f"{len(electrodes)}{names}, about {width}"


def _add_protocol(found: Inspection, model: dict[str, Any] | None, count: int) -> None:
    if model is None or not eidors.has_patterns(model, count):
        found.facts["patterns"] = "none in the file; adjacent is assumed"
        found.setup["protocol"] = {"drive": "adjacent", "measure": "adjacent"}
    else:
        found.facts["patterns"] = "the model's"


def _flatten_if_one_ring(found: Inspection, model: dict[str, Any]) -> None:
    """Replaces the setup by the outline of an EIDORS model, if its electrodes lie in one plane."""
    with damage_reported():
        flat, spread = eidors.setup_of(model)
    # One ring tells nothing of height, and only a flat setup gives the breaths of a chest.
    if spread <= ONE_PLANE and not {"holes", "regions"} & found.facts.keys():
        name = found.setup["domain"]["mesh"]
        found.advice.append(
            "The electrodes lie in one plane, so this setup has the model's outline there. For the model's "
            f"own cells, leave out `electrodes`, and make the domain {{mesh: {name}}}."
        )
        found.setup = flat


def _draw(file: UserMesh, electrodes: Electrodes | SurfaceElectrodes, path: Path, is_example: bool) -> str:
    from eitshape_lab.recordings.mesh_picture import write_picture  # Matplotlib is slow to import

    try:
        write_picture(file, electrodes, path, "an example of electrodes" if is_example else "its electrodes")
    except InputError as error:
        return f"none; {error}"
    return str(path)
