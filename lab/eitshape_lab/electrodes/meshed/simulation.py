"""Simulates a user's mesh in space. Neither of the two meshes that are used here is that of a solver."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.progress import report_step
from eitshape.forward.scattering import SOLID_H, fitted_tetrahedra, scattered
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.raster import interpolation
from eitshape.geometry.regions import RegionField
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape_lab.electrodes.meshed.model import (
    MODEL_GRADING,
    Contacts,
    Grading,
    MeshedModel,
    known_conductivities,
)
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes

FORWARD_GRADING = Grading(at_electrodes=0.3, growth=0.5, cells=60_000)


def meshed_transfers(
    phantom: Phantom, electrodes: SurfaceElectrodes, contacts: Array | float
) -> tuple[Array, Array]:
    """Returns the transfer matrices with and without the phantom.

    The empty body's fields come from a fine mesh. What the objects scatter comes from a mesh that is
    fitted to them.
    """
    domain = electrodes.domain
    regions = None if domain.conductivities is None else Phantom((), RegionField(domain))
    placed = replace(phantom.inside(domain), background=regions)
    model = _fine_model(electrodes, tuple(np.ravel(contacts)))
    body = model.with_contacts(contacts)
    fields = body.fields()
    empty = body.transfer(fields)
    if not placed.inclusions:
        return empty, empty
    assert domain.mesh is not None
    start = MODEL_GRADING.applied(domain.mesh, electrodes)[0]
    assert isinstance(start, Tetrahedra)
    report_step("fitting the mesh to the objects")
    mesh, conductivity = fitted_tetrahedra(start, placed, SOLID_H)
    known = known_conductivities(electrodes, mesh)
    potentials = model.on_nodes(fields)[: len(model.mesh.points)]
    if (conductivity == known).all():
        return empty, empty
    change = scattered(
        mesh,
        conductivity,
        Contacts.on(mesh, electrodes).matrix(body.contacts),
        lambda points: interpolation(model.mesh, points) @ potentials,
        known=known,
    )
    return empty - change, empty


@lru_cache(maxsize=1)
def _fine_model(electrodes: SurfaceElectrodes, contacts: tuple[float, ...]) -> MeshedModel:
    """The latest is kept, so that the scenes of one setup share it."""
    assert electrodes.domain.mesh is not None
    mesh, parents = FORWARD_GRADING.applied(electrodes.domain.mesh, electrodes)
    return MeshedModel(
        mesh,
        known_conductivities(electrodes, electrodes.domain.mesh)[parents],
        electrodes,
        np.array(contacts),
    )
