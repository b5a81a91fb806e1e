"""The complete electrode model of an upright tank, with the currents of the panels as its unknowns.

With the couplings N of the panels, their currents j solve (N + z/area) j = U on each electrode, and add up to
its current. So a change of the contacts costs one small dense solve.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.elements import grounding
from eitshape.forward.scattering import SOLID_H, cell_gradient_matrix, fitted_tetrahedra, scattered
from eitshape.geometry.domain import ExtrudedDomain
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.raster import interpolation
from eitshape.geometry.tetrahedra import Tetrahedra
from eitshape_lab.electrodes.extruded.panels import Panels
from eitshape_lab.electrodes.extruded.prisms import prism_mesh
from eitshape_lab.electrodes.extruded.separable import Separable
from eitshape_lab.electrodes.model import current_basis
from eitshape_lab.electrodes.rectangles import RectangularElectrodes

# The mesh in radii, and the panels along each side of an electrode: to reconstruct, and to simulate.
MODEL_H, MODEL_PANELS = 0.08, 3
FORWARD_H, FORWARD_PANELS = 0.055, 5
LARGE = 0.4  # radii; such plates get one panel more, for the narrow gaps between them
NUDGE = 0.02  # radii, by which an electrode is moved to find its derivative


def tank_tetrahedra(domain: ExtrudedDomain, h: float) -> Tetrahedra:
    layers = max(2, int(np.ceil(2 * domain.top / h)))
    return prism_mesh(fitted_mesh(domain.section, h).mesh, np.linspace(-domain.top, domain.top, layers + 1))


class ExtrudedModel:
    """It serves as `ElectrodeModel` does. Fields are the currents of the panels, and then U."""

    def __init__(
        self, plates: RectangularElectrodes, mesh: Mesh | None, h: float = MODEL_H, panels: int | None = None
    ) -> None:
        """Gradients are given on the cells of `mesh`."""
        panels = panels or MODEL_PANELS + bool(np.median(plates.sizes) > LARGE)
        self.panels, self._mesh = Panels.of(plates, panels), mesh
        self._body = Separable.under(plates, h)
        points = self.panels.points().reshape(-1, 3)
        self._sources = (
            self.panels.means @ self._body.in_plane(points),
            self.panels.means @ self._body.in_height(points),
        )
        self.couplings = self._body.couplings(*self._sources)

    def with_contacts(self, contacts: Array | float) -> "ModelWithContacts":
        return ModelWithContacts(self, np.broadcast_to(contacts, len(self.panels.plates)))

    def contact_derivatives(self, fields: Array, contacts: Array) -> Array:
        currents = self._by_electrode(fields[: len(self.couplings)] / np.sqrt(self.panels.areas)[:, None])
        return currents.swapaxes(1, 2) @ currents

    def movement_derivatives(self, fields: Array) -> Array:
        """Of the transfer matrix, as each electrode moves along either of its sides."""
        potential, currents, derivatives = self.potential(fields), fields[: len(self.couplings)], []
        for shift in NUDGE * np.eye(2):
            ahead, behind = (potential(self.panels.points(way * shift).reshape(-1, 3)) for way in (1, -1))
            slopes = self.panels.means @ (ahead - behind) / (2 * NUDGE)
            one_sided = self._by_electrode(currents).swapaxes(1, 2) @ self._by_electrode(slopes)
            derivatives.append(one_sided + one_sided.swapaxes(1, 2))
        return np.concatenate(derivatives)

    def potential(self, fields: Array) -> Callable[[Array], Array]:
        """From points to (points, patterns)."""
        nodal = self._body.fields(*self._sources, fields[: len(self.couplings)])
        return lambda points: self._body.sampling(points) @ nodal

    def cell_gradients(self, fields: Array) -> Array:
        assert self._mesh is not None
        return (self._gradient @ self.potential(fields)(self._mesh.points)).reshape(
            len(self._mesh.cells), 3, -1
        )

    @cached_property
    def _gradient(self) -> Sparse:
        assert self._mesh is not None
        return cell_gradient_matrix(self._mesh)

    def _by_electrode(self, values: Array) -> Array:
        return values.reshape(len(self.panels.plates), -1, values.shape[1])


@dataclass(frozen=True, eq=False)
class ModelWithContacts:
    """The model of the empty tank for one set of contacts, with the interface of `BoundaryModel`."""

    model: ExtrudedModel
    contacts: Array

    def fields(self) -> Array:
        panels, count = self.model.panels, len(self.contacts)
        resistances = self.model.couplings + np.diag(self.contacts[panels.owners] / panels.areas)
        shapes = np.linalg.solve(resistances, panels.membership)
        potentials = np.linalg.solve(panels.membership.T @ shapes, current_basis(count))
        return np.vstack([shapes @ potentials, potentials])

    def transfer(self, fields: Array) -> Array:
        return current_basis(len(self.contacts)).T @ fields[-len(self.contacts) :]

    def cell_gradients(self, fields: Array) -> Array:
        return self.model.cell_gradients(fields)


def extruded_transfers(
    phantom: Phantom, plates: RectangularElectrodes, contacts: Array | float
) -> tuple[Array, Array]:
    """The transfer matrices with and without the phantom."""
    phantom = phantom.inside(plates.domain)
    model = ExtrudedModel(plates, None, FORWARD_H, FORWARD_PANELS)
    body = model.with_contacts(contacts)
    fields = body.fields()
    empty = body.transfer(fields)
    if all(item.conductivity == 1 for item in phantom.inclusions):
        return empty, empty
    mesh, conductivity = fitted_tetrahedra(tank_tetrahedra(plates.domain, SOLID_H / 2), phantom, SOLID_H)
    shunts = _shunts(plates, body.contacts, mesh) + grounding(len(mesh.points))
    return empty - scattered(mesh, conductivity, shunts, model.potential(fields)), empty


def _shunts(plates: RectangularElectrodes, contacts: Array, mesh: Mesh) -> Sparse:
    """The energy of the contacts under electrodes that float. Those within one cell hardly have any."""
    panels = Panels.of(plates, int(np.clip(np.median(plates.sizes) / (SOLID_H / 2), 1, FORWARD_PANELS)))
    means = panels.means @ interpolation(mesh, panels.points().reshape(-1, 3))
    conductances = panels.membership * (panels.areas / contacts[panels.owners])[:, None]
    floating = np.diag(conductances.sum(axis=1)) - conductances / conductances.sum(axis=0) @ conductances.T
    return means.T @ sparse.csr_array(floating) @ means
