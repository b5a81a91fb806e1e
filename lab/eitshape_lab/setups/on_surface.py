"""The electrodes on a mesh in space: where they are, how large, and whether they fit."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist, pdist

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.flat_sides import flat_sides, lie_in
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.surface import Surface
from eitshape.io.descriptions.outlines import read_points
from eitshape.io.values import Section, as_list, number
from eitshape_lab.electrodes.arcs import MIN_WIDTH
from eitshape_lab.electrodes.meshed.patches import FAR_SIDE_COSINE, SurfaceElectrodes, tangents_of
from eitshape_lab.limits import check_electrodes
from eitshape_lab.meshes.domains import MeshedBody
from eitshape_lab.meshes.faults import place_of
from eitshape_lab.meshes.reading import Patch, UserMesh
from eitshape_lab.meshes.sections import section_at
from eitshape_lab.setups import geometry
from eitshape_lab.setups.marks import (
    NODE_WIDTH_SHARE,
    UNMARKED,
    file_centers,
    is_placed,
    marks_of,
    refuse_width,
    uses_file_centers,
)

# As shares of the electrodes' extent: a centre that far from the surface is refused, or warned of.
REFUSED_DISTANCE, WARNED_DISTANCE = 0.08, 0.03
SMALLEST_ARRAY = 0.005  # of the body's extent; electrodes that lie closer together are in other units
SAMPLED_NODES = 100  # of an electrode, from which its extent is taken


def electrodes_in_space(
    section: Section, body: MeshedBody, patches: list[Patch], folder: Path
) -> SurfaceElectrodes:
    """Returns the electrodes, with the domain whose window they span."""
    mesh = body.file.mesh
    marks = marks_of(mesh, patches)
    if patches:
        refuse_width(section, marks, len(patches))
    places = _places_of(section, body.file, patches, folder)
    is_marked = np.isin(np.arange(len(places)), marks)
    places[~is_marked] = _onto_surface(places, is_marked, mesh)
    corners = mesh.points[mesh.boundary[0][marks >= 0]].reshape(-1, 3)
    domain = body.solid_domain(np.vstack([places, corners]))

    middles = domain.to_unit(places)
    triangles = domain.surface.nearest(middles)[0]
    sizes = _stated_sizes(section, domain, middles, patches)
    normals = _mean_normals(domain.surface, middles, sizes[:, 0], triangles)
    for electrode in np.flatnonzero(is_marked):
        middles[electrode], sizes[electrode] = _measured(
            domain.surface, marks == electrode, normals[electrode]
        )
    covered = np.concatenate([triangles[~is_marked], np.flatnonzero(marks >= 0)])
    domain = replace(domain, bare_sides=_bare_sides(domain.surface, covered))
    electrodes = SurfaceElectrodes(domain, middles, normals, sizes, marks, are_round="height" not in section)
    _check_apart(electrodes)
    return electrodes


def _places_of(section: Section, file: UserMesh, patches: list[Patch], folder: Path) -> Array:
    """Returns the centres of the electrodes, in the mesh's units."""
    if patches:
        places = np.array([patch.places.mean(axis=0) for patch in patches])
    elif uses_file_centers(section, file):
        places = file_centers(file)
    else:
        places = _stated_places(section, file.mesh, folder)
    check_electrodes(len(places))
    if "rings" not in section:
        geometry.check_count(section, len(places))
    return places


def _stated_sizes(section: Section, domain: Domain, middles: Array, patches: list[Patch]) -> Array:
    """Returns the width and the height of each electrode, as the setup gives them or by default."""
    spacing = pdist(middles).min()
    if patches:  # nodes that span no triangle may still show a size
        extents = np.array([pdist(patch.places[:SAMPLED_NODES]).max(initial=0) for patch in patches])
        usual = np.maximum(NODE_WIDTH_SHARE * spacing, extents / domain.radius)
    else:
        usual = np.full(len(middles), spacing / 2)
    widths = geometry.lengths_of(section, "width", domain, usual)
    return np.column_stack([widths, geometry.lengths_of(section, "height", domain, widths)])


def _measured(surface: Surface, is_own: Array, normal: Array) -> tuple[Array, Array]:
    """Returns the middle of an electrode of marked triangles, and its width and height."""
    corners, areas = surface.corners[is_own], surface.areas[is_own]
    middle = np.average(corners.mean(axis=1), axis=0, weights=areas)
    spans = np.ptp(corners.reshape(-1, 3) @ tangents_of(normal[None])[0].T, axis=0)
    # A slanted or bent patch counts as no wider than an ellipse of its area.
    return middle, np.minimum(spans, 4 / np.pi * areas.sum() / spans[::-1])


def _bare_sides(surface: Surface, covered: Array) -> Array:
    """Returns the planes of the flat sides that hold none of the `covered` triangles."""
    planes = [plane for plane in flat_sides(surface) if not lie_in(surface, plane)[covered].any()]
    return np.reshape(planes, (-1, 4))


def _stated_places(section: Section, mesh: Mesh, folder: Path) -> Array:
    """Reads `positions`, or places electrodes round the body at the heights `z` or `rings`."""
    given = [key for key in ("positions", "z", "rings") if key in section]
    if len(given) != 1:
        raise InputError("give one of `positions`, `z` and `rings`" if is_placed(section) else UNMARKED)
    if "positions" in section:
        geometry.check_placed_once(section)
        return np.array(section.get("positions", partial(read_points, folder=folder, dimension=3)), float)
    heights = section.get(given[0], lambda items: list(map(number, as_list(items))))
    if not heights:
        raise InputError(f"{given[0]}: give at least one height")
    rings = []
    for height in heights:
        ring = Domain.from_outline(np.array(section_at(mesh.points, mesh.cells, height).exterior.coords))
        places = ring.to_user(ring.wall_points(geometry.centers_of(section, ring, folder)))
        rings.append(np.column_stack([places, np.full(len(places), height)]))
    if "rings" in section:
        return np.vstack(rings)
    numbers = np.arange(len(rings[0]))
    return np.array(rings)[numbers % len(rings), numbers]


def _onto_surface(places: Array, is_marked: Array, mesh: Mesh) -> Array:
    """Returns the nearest points of the surface, for the electrodes that have no triangles marked."""
    free, extent = np.flatnonzero(~is_marked), pdist(places).max()
    if not len(free):
        return places[free]
    if extent < SMALLEST_ARRAY * np.ptp(mesh.points, axis=0).max():
        raise InputError(
            f"all electrodes lie within {extent:.3g} of each other; give them in the mesh's units"
        )
    feet = Surface(mesh.points, mesh.boundary[0]).nearest(places[free])[1]
    apart = np.linalg.norm(feet - places[free], axis=1)
    worst = free[apart.argmax()]
    words = f"electrode {worst + 1}, at {place_of(places[worst])}, is {apart.max():.3g} from the surface"
    if apart.max() > REFUSED_DISTANCE * extent:
        raise InputError(f"{words}. Use the mesh's units and axes; electrodes inside a body are not modelled")
    if apart.max() > WARNED_DISTANCE * extent:
        warnings.warn(f"The {words}, and is moved onto it. Check the units and the axes.", stacklevel=2)
    return feet


def _mean_normals(surface: Surface, middles: Array, widths: Array, nearest: Array) -> Array:
    """Returns the surface's normal over each electrode. One triangle may be a step of a voxel mesh."""
    weights = surface.areas * (cdist(middles, surface.corners.mean(axis=1)) < widths[:, None] / 2)
    weights *= surface.normals[nearest] @ surface.normals.T > FAR_SIDE_COSINE
    weights[np.arange(len(middles)), nearest] = surface.areas[nearest]
    normals = weights @ surface.normals
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def _check_apart(electrodes: SurfaceElectrodes) -> None:
    """Refuses electrodes that are too small, and disks or rectangles that overlap."""
    domain, sizes, free = electrodes.domain, electrodes.sizes, ~electrodes.is_marked
    if sizes.min() < MIN_WIDTH:
        raise InputError(f"an electrode must be at least {MIN_WIDTH * domain.radius:g} wide and high")
    apart = electrodes.middles - electrodes.middles[:, None]
    sums = (sizes + sizes[:, None]) / 2
    if electrodes.are_round:
        touching = np.linalg.norm(apart, axis=2) < sums[..., 0]
    else:
        touching = (np.abs(apart @ electrodes.axes.swapaxes(1, 2)) < sums).all(axis=2)
        touching &= np.linalg.norm(apart, axis=2) < sums.min(axis=2) + np.abs(apart[..., 2])
    touching &= (electrodes.normals @ electrodes.normals.T > FAR_SIDE_COSINE) & np.outer(free, free)
    pairs = np.argwhere(np.triu(touching, 1))
    if len(pairs):
        first, second = 1 + pairs[0]
        raise InputError(
            f"electrodes {first} and {second} overlap or touch; "
            "check their places, and that the width is in the units of the mesh"
        )
