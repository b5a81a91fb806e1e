"""The electrodes on a user's mesh: those that its file marks, or those that the setup places."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist, pdist

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.facets import area_vectors, facet_keys
from eitshape.geometry.flat_sides import flat_sides, lie_in
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.surface import Surface
from eitshape.io.descriptions.outlines import read_points
from eitshape.io.values import Section, as_list, number
from eitshape_lab.electrodes.arcs import MIN_WIDTH, Electrodes
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes, tangents_of
from eitshape_lab.limits import check_electrodes
from eitshape_lab.meshes.domains import MeshedBody, named
from eitshape_lab.meshes.faults import place_of
from eitshape_lab.meshes.reading import Patch, UserMesh
from eitshape_lab.meshes.sections import section_at
from eitshape_lab.setups import geometry

PLACING_KEYS = ("positions", "angles", "first_angle", "direction", "z", "rings")
POINT = 0.15  # of the least distance between two electrodes: the width that a single node gets
# As shares of the electrodes' extent: a centre that far from the surface is refused, or warned of.
FURTHEST, FAR = 0.08, 0.03
SMALLEST_ARRAY = 0.005  # of the body's extent; electrodes that lie closer together are in other units
UNMARKED = (
    "the mesh marks no electrodes; give their `positions` and `width`. `eitshape inspect` shows what it holds"
)


def electrodes_on_mesh(section: Section, body: MeshedBody, folder: Path) -> Electrodes | SurfaceElectrodes:
    file = body.file
    patches = _patches_of(section, file)
    if file.mesh.dimension == 3:
        return _in_space(section, body, patches, folder)
    whole = body.plane_domain()
    arcs = _in_plane(section, whole, file, patches, folder)
    domain = body.windowed(whole, whole.to_user(whole.wall_points(arcs.centers)))
    stretch = whole.radius / domain.radius
    return Electrodes(domain, stretch * arcs.centers, stretch * arcs.widths)


def _in_plane(
    section: Section, domain: Domain, file: UserMesh, patches: list[Patch], folder: Path
) -> Electrodes:
    if patches:
        return _marked_arcs(section, domain, file.mesh, patches)
    if _uses_file_centers(section, file):
        return geometry.arcs_at(section, domain, geometry.positions_of(_file_centers(file), domain))
    if "count" not in section and not _is_placed(section):
        raise InputError(UNMARKED)
    return geometry.arcs_of(section, domain, folder)


def _is_placed(section: Section) -> bool:
    return any(key in section for key in PLACING_KEYS)


def _uses_file_centers(section: Section, file: UserMesh) -> bool:
    return file.contents.centers is not None and not _is_placed(section)


def _file_centers(file: UserMesh) -> Array:
    centers = file.contents.centers
    assert centers is not None
    if centers.shape[1] < len(file.axes) or not np.isfinite(centers).all():
        raise InputError(f"the mesh's centres of electrodes are not {len(file.axes)} finite numbers each")
    return centers[:, file.axes] if centers.shape[1] == 3 else centers


def _patches_of(section: Section, file: UserMesh) -> list[Patch]:
    """Returns the marked electrodes, unless the setup places its own."""
    if "groups" in section and _is_placed(section):
        raise InputError("`groups` already places the electrodes; remove the keys that place them anew")
    if "groups" in section:
        patches = section.get(
            "groups", lambda names: [named("group", name, file.patches) for name in as_list(names)]
        )
    else:
        patches = [] if _is_placed(section) else file.marked_electrodes()
    if patches:
        geometry.check_count(section, len(patches))
    return patches


def _marks(mesh: Mesh, patches: list[Patch]) -> Array:
    """Returns the electrode of each facet of the wall, or −1. A list of nodes has the facets between them."""
    facets = mesh.boundary[0]
    keys, marks = facet_keys(facets, len(mesh.points)), np.full(len(facets), -1)
    for electrode, patch in enumerate(patches):
        if patch.facets is None:
            own = np.isin(facets, patch.nodes).all(axis=1)
        else:
            own = np.isin(keys, facet_keys(patch.facets, len(mesh.points)))
        for facet in np.flatnonzero(own & (marks >= 0))[:1]:
            place = place_of(mesh.points[facets[facet]])
            raise InputError(f"electrodes {marks[facet] + 1} and {electrode + 1} overlap near {place}")
        marks[own] = electrode
    return marks


def _refuse_width(section: Section, marks: Array, count: int) -> None:
    if len(np.unique(marks[marks >= 0])) == count:
        for key in (key for key in ("width", "height") if key in section):
            raise InputError(
                f"the mesh marks the whole of each electrode; remove `{key}`, or give `positions` too"
            )


def _marked_arcs(section: Section, domain: Domain, mesh: Mesh, patches: list[Patch]) -> Electrodes:
    """Takes each electrode for the shortest arc that holds its nodes."""
    marks = _marks(mesh, patches)
    _refuse_width(section, marks, len(patches))
    lengths = np.linalg.norm(area_vectors(mesh.points[mesh.boundary[0]]), axis=1) / domain.radius
    centers, widths = np.zeros((2, len(patches)))
    for electrode, patch in enumerate(patches):
        places = domain.to_unit(patch.places)
        if not domain.on_outer_wall(places).all() or domain.depth(places).max() > 2 * FAR:
            raise InputError(
                f"electrode {electrode + 1}, near {place_of(patch.places)}, is not on the outer wall. "
                "In the plane, electrodes inside the body or on a hole are not modelled"
            )
        along = np.sort(domain.wall_positions(places))
        gaps = np.diff(along, append=along[0] + domain.perimeter)
        widths[electrode] = domain.perimeter - gaps.max()
        centers[electrode] = along[(gaps.argmax() + 1) % len(along)] + widths[electrode] / 2
        if 0 < lengths[marks == electrode].sum() < 0.9 * widths[electrode]:
            raise InputError(
                f"electrode {electrode + 1}, near {place_of(patch.places)}, is in several pieces"
            )
    usual = np.maximum(widths, POINT * geometry.least_spacing(centers, domain))
    is_marked = np.isin(np.arange(len(patches)), marks)
    return Electrodes(
        domain, centers, np.where(is_marked, widths, geometry.lengths_of(section, "width", domain, usual))
    )


def _in_space(section: Section, body: MeshedBody, patches: list[Patch], folder: Path) -> SurfaceElectrodes:
    mesh = body.file.mesh
    marks = _marks(mesh, patches)
    if patches:
        _refuse_width(section, marks, len(patches))
        places = np.array([patch.places.mean(axis=0) for patch in patches])
    elif _uses_file_centers(section, body.file):
        places = _file_centers(body.file)
    else:
        places = _stated_places(section, mesh, folder)
    check_electrodes(len(places))
    if "rings" not in section:
        geometry.check_count(section, len(places))
    is_marked = np.isin(np.arange(len(places)), marks)
    places[~is_marked] = _onto_surface(places, is_marked, mesh)
    corners = mesh.points[mesh.boundary[0][marks >= 0]].reshape(-1, 3)
    domain = body.solid_domain(np.vstack([places, corners]))

    middles, surface = domain.to_unit(places), domain.surface
    triangles = surface.nearest(middles)[0]
    usual = np.full(len(places), pdist(middles).min() * (POINT if patches else 0.5))
    if patches:  # nodes that span no triangle may still show a size
        usual = np.maximum(
            usual, [pdist(patch.places[:100]).max(initial=0) / domain.radius for patch in patches]
        )
    widths = geometry.lengths_of(section, "width", domain, usual)
    sizes = np.column_stack([widths, geometry.lengths_of(section, "height", domain, widths)])
    normals = _mean_normals(surface, middles, widths, triangles)
    for electrode in np.flatnonzero(is_marked):
        own = marks == electrode
        middles[electrode] = np.average(surface.corners[own].mean(axis=1), axis=0, weights=surface.areas[own])
        span = np.ptp(surface.corners[own].reshape(-1, 3) @ tangents_of(normals[[electrode]])[0].T, axis=0)
        sizes[electrode] = np.minimum(span, surface.areas[own].sum() / span[::-1] * 4 / np.pi)
    covered = np.concatenate([triangles[~is_marked], np.flatnonzero(marks >= 0)])
    bare_sides = [plane for plane in flat_sides(surface) if not lie_in(surface, plane)[covered].any()]
    domain = replace(domain, bare_sides=np.reshape(bare_sides, (-1, 4)))
    electrodes = SurfaceElectrodes(domain, middles, normals, sizes, marks, are_round="height" not in section)
    _check_apart(electrodes)
    return electrodes


def _stated_places(section: Section, mesh: Mesh, folder: Path) -> Array:
    """Reads `positions`, or places electrodes round the body at the heights `z` or `rings`."""
    given = [key for key in ("positions", "z", "rings") if key in section]
    if len(given) != 1:
        raise InputError("give one of `positions`, `z` and `rings`" if _is_placed(section) else UNMARKED)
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
    if apart.max() > FURTHEST * extent:
        raise InputError(f"{words}. Use the mesh's units and axes; electrodes inside a body are not modelled")
    if apart.max() > FAR * extent:
        warnings.warn(f"The {words}, and is moved onto it. Check the units and the axes.", stacklevel=2)
    return feet


def _mean_normals(surface: Surface, middles: Array, widths: Array, nearest: Array) -> Array:
    """Returns the surface's normal over each electrode. One triangle may be a step of a voxel mesh."""
    weights = surface.areas * (cdist(middles, surface.corners.mean(axis=1)) < widths[:, None] / 2)
    weights *= surface.normals[nearest] @ surface.normals.T > -0.5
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
    touching &= (electrodes.normals @ electrodes.normals.T > -0.5) & np.outer(free, free)
    for first, second in np.argwhere(np.triu(touching, 1))[:1] + 1:
        raise InputError(
            f"electrodes {first} and {second} overlap or touch; "
            "check their places, and that the width is in the units of the mesh"
        )
