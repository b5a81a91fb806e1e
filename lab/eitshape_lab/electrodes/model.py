"""The complete electrode model, in unit coordinates and for a background conductivity of 1.

Under electrode l, u + zₗ σ ∂u/∂n = Uₗ and ∫ σ ∂u/∂n = Iₗ. No current crosses the rest of the wall.
"""

from dataclasses import dataclass, replace

import numpy as np
import skfem
from scipy import sparse
from scipy.linalg import helmert

from eitshape.common.arrays import Array, Sparse
from eitshape.forward.bases import curved_quadratic_basis
from eitshape.forward.elements import (
    BoundaryModel,
    grounding,
    quadrature_points,
    wall_samples,
)
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.phantom import Phantom
from eitshape_lab.electrodes.arcs import Electrodes, electrode_stops

CONTACT = 0.01  # contact impedance times the background conductivity, in radii
FORWARD_H = 0.06
FORWARD_GRADING = 16  # twice that of a reconstruction, so that no two meshes agree


def current_basis(count: int) -> Array:
    """(count, count − 1): orthonormal currents that sum to zero. Transfer matrices use these coordinates."""
    return helmert(count).T


@dataclass(frozen=True, eq=False)
class ElectrodeModel:
    """The unknowns are the potential in the body, followed by those of the electrodes."""

    body: BoundaryModel
    drops: Sparse  # from the unknowns to √weight · (u − U) at the Gauss points of the electrodes
    owners: Array  # the electrode of each of those points

    @classmethod
    def on(
        cls, basis: skfem.CellBasis, electrodes: Electrodes, background: Phantom | None = None
    ) -> "ElectrodeModel":
        """Its conductivities are relative to the `background`."""
        trace, points, weights = wall_samples(basis, order=2 * basis.elem.maxdeg)
        owners = np.repeat(electrodes.under(points.mean(axis=1)), weights.shape[1])
        covered, count = np.flatnonzero(owners >= 0), len(electrodes)
        own = sparse.eye_array(count, format="csr")[owners[covered]]
        drops = sparse.diags_array(np.sqrt(weights.ravel()[covered])) @ sparse.hstack([trace[covered], -own])
        loads = np.vstack([np.zeros((basis.N, count - 1)), current_basis(count)])
        body = BoundaryModel.on(basis, None, loads)
        if background is not None:
            body = body.over(background.conductivity(quadrature_points(basis)))
        return cls(body, drops.tocsr(), owners[covered])

    def with_contacts(self, contacts: Array | float) -> BoundaryModel:
        impedances = np.broadcast_to(contacts, self.owners.max() + 1)[self.owners]
        contact = self.drops.T @ sparse.diags_array(1 / impedances) @ self.drops
        return replace(self.body, boundary=contact + grounding(contact.shape[0]))

    def contact_derivatives(self, fields: Array, contacts: Array) -> Array:
        """∂R/∂zₗ for each electrode l, where R is the transfer matrix."""
        drops = self.drops @ fields
        parts = (drops[self.owners == electrode] for electrode in range(len(contacts)))
        return np.array([part.T @ part / contact**2 for part, contact in zip(parts, contacts)])


def simulate_transfer(
    phantom: Phantom,
    electrodes: Electrodes,
    contacts: Array | float = CONTACT,
    h: float = FORWARD_H,
    empty_contacts: Array | None = None,
) -> tuple[Array, Array]:
    """The transfer matrices with and without the phantom, from one mesh of curved quadratic elements."""
    phantom = phantom.inside(electrodes.domain)
    fitted = fitted_mesh(
        electrodes.domain, h, stops=electrode_stops(electrodes, FORWARD_GRADING), phantom=phantom
    )
    basis = curved_quadratic_basis(fitted)
    model = ElectrodeModel.on(basis, electrodes, phantom.background)
    full = model.with_contacts(contacts)
    empty = full if empty_contacts is None else model.with_contacts(empty_contacts)
    points = quadrature_points(basis)
    conductivity = phantom.conductivity(points, fitted.mesh.centroids) / phantom.known(points)
    return full.transfer(full.fields(conductivity)), empty.transfer(empty.fields())
