"""The electrodes on a user's mesh. Those of a plane mesh are arcs of its wall."""

from pathlib import Path

import numpy as np

from eitshape.common.errors import InputError
from eitshape.geometry.domain import Domain
from eitshape.geometry.facets import area_vectors
from eitshape.geometry.mesh import Mesh
from eitshape.io.values import Section
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.meshes.domains import MeshedBody
from eitshape_lab.meshes.faults import place_of
from eitshape_lab.meshes.reading import Patch, UserMesh
from eitshape_lab.setups import geometry
from eitshape_lab.setups.marks import (
    NODE_WIDTH_SHARE,
    UNMARKED,
    file_centers,
    is_placed,
    marks_of,
    patches_of,
    refuse_width,
    uses_file_centers,
)
from eitshape_lab.setups.on_surface import electrodes_in_space

DEEPEST_NODE = 0.06  # radii; a marked node that lies further within the body is not on its wall
UNBROKEN = 0.9  # of an electrode's arc; if its marked edges cover less, it has a gap


def electrodes_on_mesh(section: Section, body: MeshedBody, folder: Path) -> Electrodes | SurfaceElectrodes:
    file = body.file
    patches = patches_of(section, file)
    if file.mesh.dimension == 3:
        return electrodes_in_space(section, body, patches, folder)
    whole = body.plane_domain()
    arcs = _in_plane(section, whole, file, patches, folder)
    domain = body.windowed(whole, whole.to_user(whole.wall_points(arcs.centers)))
    stretch = whole.radius / domain.radius
    return Electrodes(domain, stretch * arcs.centers, stretch * arcs.widths)


def _in_plane(
    section: Section, domain: Domain, file: UserMesh, patches: list[Patch], folder: Path
) -> Electrodes:
    geometry.refuse_solid_keys(section, "this mesh is plane, so remove it")
    if patches:
        return _marked_arcs(section, domain, file.mesh, patches)
    if uses_file_centers(section, file):
        return geometry.arcs_at(section, domain, geometry.arc_lengths_of(file_centers(file), domain))
    if "count" not in section and not is_placed(section):
        raise InputError(UNMARKED)
    return geometry.arcs_of(section, domain, folder)


def _marked_arcs(section: Section, domain: Domain, mesh: Mesh, patches: list[Patch]) -> Electrodes:
    """Takes each electrode for the shortest arc that holds its nodes."""
    marks = marks_of(mesh, patches)
    refuse_width(section, marks, len(patches))
    lengths = np.linalg.norm(area_vectors(mesh.points[mesh.boundary[0]]), axis=1) / domain.radius
    centers, widths = np.zeros((2, len(patches)))
    for electrode, patch in enumerate(patches):
        places = domain.to_unit(patch.places)
        if not domain.on_outer_wall(places).all() or domain.depth(places).max() > DEEPEST_NODE:
            raise InputError(
                f"electrode {electrode + 1}, near {place_of(patch.places)}, is not on the outer wall. "
                "In the plane, electrodes inside the body or on a hole are not modelled"
            )
        along = np.sort(domain.wall_positions(places))
        gaps = np.diff(along, append=along[0] + domain.perimeter)
        widths[electrode] = domain.perimeter - gaps.max()
        centers[electrode] = along[(gaps.argmax() + 1) % len(along)] + widths[electrode] / 2
        if 0 < lengths[marks == electrode].sum() < UNBROKEN * widths[electrode]:
            raise InputError(
                f"electrode {electrode + 1}, near {place_of(patch.places)}, is in several pieces"
            )
    usual = np.maximum(widths, NODE_WIDTH_SHARE * geometry.least_spacing(centers, domain))
    is_marked = np.isin(np.arange(len(patches)), marks)
    return Electrodes(
        domain, centers, np.where(is_marked, widths, geometry.lengths_of(section, "width", domain, usual))
    )
