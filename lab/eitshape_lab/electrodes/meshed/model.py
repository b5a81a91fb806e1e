"""The complete electrode model on tetrahedra, by linear elements on a refinement of the user's mesh.

The contacts are fitted to each reference, and a solve in space is dear. So the model is reduced by Galerkin
projection: onto the fields for one set of contacts, and onto their derivatives by those. Other contacts then
cost one small dense solve.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from eitshape.common.arrays import Array, Sparse
from eitshape.common.progress import report_step
from eitshape.forward.elements import grounding
from eitshape.forward.multigrid import definite_solver
from eitshape.forward.scattering import cell_gradient_matrix
from eitshape.geometry.bisection import refined
from eitshape.geometry.facets import area_vectors
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.meshing import VOLUME_PER_EDGE
from eitshape.geometry.regions import RegionField
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.model import current_basis

# Errors in the energy norm, of the fields and of their derivatives. The voltages err by their squares.
FIELD_TOLERANCE, DERIVATIVE_TOLERANCE = 3e-5, 3e-2
DEPENDENT = 1e-12  # of the largest eigenvalue; a combination of fields with less energy is rounding
# Where the mesh follows an electrode's rim, its edges there may be so many times longer.
MARKED_EDGE_FACTOR = 1.5
# Below this share of the impedance that the basis is for, a contact changes only the series resistance.
LEAST_CONTACT_SHARE = 1 / 3
LONGEST_EDGE = 1.4  # over the mean edge, after bisection

_THIRDS = np.eye(3) / 2 + 1 / 6  # the points of a quadrature that is exact for quadratics
_MIDDLES = (1 - np.eye(3)) / 2
_QUARTERS = np.array([_MIDDLES, *((np.eye(3) + corner) / 2 for corner in np.eye(3))])
# The same points on each quarter, for a triangle that is partly covered.
_TWELFTHS = (_THIRDS @ _QUARTERS).reshape(-1, 3)


@dataclass(frozen=True)
class Grading:
    """How finely a user's mesh is refined for the fields."""

    at_electrodes: float  # the longest edge there, over an electrode's width
    growth: float  # of the longest edge, with the distance from an electrode
    cells: int  # as many as fill the window; no part of it is coarser than they would be

    def applied(self, mesh: Mesh, electrodes: SurfaceElectrodes) -> tuple[Mesh, Array]:
        """Returns the refined mesh, and the parent of each cell."""
        report_step("refining the mesh at the electrodes")
        domain = electrodes.domain
        least = (
            self.at_electrodes
            * electrodes.sizes.min(axis=1)
            * np.where(electrodes.is_marked, MARKED_EDGE_FACTOR, 1)
        )
        longest = LONGEST_EDGE * np.cbrt(domain.volume / self.cells / VOLUME_PER_EDGE[3])

        def size_at(points: Array) -> Array:
            distances, nearest = electrodes.distances(points)
            beyond = np.linalg.norm(np.maximum(np.abs(points) - domain.window, 0), axis=1)
            return np.minimum(least[nearest] + self.growth * distances, longest + self.growth * beyond)

        return refined(mesh, size_at)


MODEL_GRADING = Grading(at_electrodes=0.5, growth=0.8, cells=4000)


@dataclass(frozen=True, eq=False)
class Contacts:
    """The unknowns are the potentials of a mesh's nodes, followed by those of the electrodes."""

    drops: Sparse  # from the unknowns to √weight · (u − U) at the quadrature points of the electrodes
    owners: Array  # the electrode of each of those points
    weights: Array

    @classmethod
    def on(cls, mesh: Mesh, electrodes: SurfaceElectrodes) -> "Contacts":
        facets = mesh.boundary[0]
        corners = mesh.points[facets]
        vectors = area_vectors(corners)
        areas = np.linalg.norm(vectors, axis=1)
        normals = vectors / areas[:, None]
        if electrodes.are_whole_triangles:
            rule, owners = _THIRDS, electrodes.under(corners.mean(axis=1), normals).repeat(len(_THIRDS))
        else:
            rule = _TWELFTHS
            owners = electrodes.under((rule @ corners).reshape(-1, 3), normals.repeat(len(rule), axis=0))
        covered = np.flatnonzero(owners >= 0)
        triangles, places = np.divmod(covered, len(rule))
        weights = areas[triangles] / len(rule)
        entries = np.sqrt(weights)[:, None] * np.column_stack([rule[places], -np.ones(len(covered))])
        columns = np.column_stack([facets[triangles], len(mesh.points) + owners[covered]])
        shape = len(covered), len(mesh.points) + len(electrodes)
        drops = sparse.csr_array((entries.ravel(), columns.ravel(), 4 * np.arange(len(covered) + 1)), shape)
        return cls(drops, owners[covered], weights)

    def matrix(self, impedances: Array) -> Sparse:
        """Returns the wall's part of the bilinear form, with a node grounded."""
        energy = self.drops.T @ sparse.diags_array(1 / impedances[self.owners]) @ self.drops
        return sparse.csr_array(energy + grounding(self.drops.shape[1]))

    def crowding(self, fields: Array, impedances: Array) -> Array:
        """Returns the loads that give the derivative of the fields by a common factor on the impedances.

        An even current over an electrode would only shift its potential, so that part is left out.
        """
        roots, drops = np.sqrt(self.weights), self.drops @ fields
        sums = sparse.csr_array((roots, (self.owners, np.arange(len(roots)))), (len(impedances), len(roots)))
        means = sums @ drops / (sums @ roots)[:, None]
        return self.drops.T @ ((drops - sums.T @ means) / impedances[self.owners, None])


class MeshedModel:
    """The reduced complete electrode model on tetrahedra, with the interface of `ElectrodeModel`.

    A field is its coefficients in the reduced basis, followed by the electrodes' potentials.
    """

    def __init__(
        self, mesh: Mesh, known: Array, electrodes: SurfaceElectrodes, contact: float | Array
    ) -> None:
        """`known` is σ₀ on the cells, and `contact` the impedance for which the fields are exact."""
        report_step("solving for the fields")
        self.mesh, self.known, self.electrodes = mesh, known, electrodes
        nodes, count = len(mesh.points), len(electrodes)
        self.contacts = Contacts.on(mesh, electrodes)
        impedances = np.broadcast_to(contact, count)
        self.least_contacts = LEAST_CONTACT_SHARE * impedances
        self.gradient = cell_gradient_matrix(mesh)
        self.gradient.data *= np.repeat(np.sqrt(known), len(self.gradient.data) // len(known))
        self.gradient.resize((self.gradient.shape[0], nodes + count))
        stiffness = sparse.csr_array(self.gradient.T @ self.gradient)
        solver = definite_solver(stiffness + self.contacts.matrix(impedances), mesh.points)
        self.loads = np.vstack([np.zeros((nodes, count - 1)), current_basis(count)])
        fields = solver.solve(self.loads, FIELD_TOLERANCE)
        derivatives = solver.solve(self.contacts.crowding(fields, impedances), DERIVATIVE_TOLERANCE)
        snapshots = np.hstack([fields, derivatives])
        snapshots -= snapshots[0]
        snapshots[nodes:] = 0
        self.basis = _orthonormal(snapshots, stiffness)
        self.energies = np.array([self._contact_energy(electrode) for electrode in range(count)])

    def with_contacts(self, contacts: Array | float) -> "ModelWithContacts":
        return ModelWithContacts(self, np.broadcast_to(contacts, len(self.electrodes)))

    def contact_derivatives(self, fields: Array, contacts: Array) -> Array:
        size, contacts = self.basis.shape[1], np.maximum(contacts, self.least_contacts)
        own = (np.vstack([fields[:size], potentials]) for potentials in fields[size:])
        return np.array(
            [part.T @ energy @ part / z**2 for part, energy, z in zip(own, self.energies, contacts)]
        )

    def on_nodes(self, fields: Array) -> Array:
        """Returns the potential of each node, followed by a row of zeros for each electrode."""
        return self.basis @ fields[: self.basis.shape[1]]

    def _contact_energy(self, electrode: int) -> Array:
        """Returns the matrix of ∫ (u − U)² over an electrode, for the coefficients and then its U."""
        own = self.contacts.owners == electrode
        drops = np.column_stack([self.contacts.drops[own] @ self.basis, -np.sqrt(self.contacts.weights[own])])
        return drops.T @ drops


@dataclass(frozen=True, eq=False)
class ModelWithContacts:
    """The model of the empty body for one set of contacts, with the interface of `BoundaryModel`."""

    model: MeshedModel
    contacts: Array

    def fields(self) -> Array:
        energies = self.model.energies / self._shaping_contacts[:, None, None]
        size, count = self.model.basis.shape[1], len(self.contacts)
        system = block_diag(np.eye(size) + energies[:, :-1, :-1].sum(axis=0), np.diag(energies[:, -1, -1]))
        system[size:, :size], system[:size, size:] = energies[:, -1, :-1], energies[:, -1, :-1].T
        return np.linalg.solve(system, np.vstack([np.zeros((size, count - 1)), current_basis(count)]))

    def transfer(self, fields: Array) -> Array:
        basis, areas = current_basis(len(self.contacts)), self.model.energies[:, -1, -1]
        in_series = (self.contacts - self._shaping_contacts) / areas
        return basis.T @ (fields[-len(self.contacts) :] + in_series[:, None] * basis)

    @property
    def _shaping_contacts(self) -> Array:
        """The contacts, raised to the least impedance for which the basis holds a flat enough field."""
        return np.maximum(self.contacts, self.model.least_contacts)

    def cell_gradients(self, fields: Array) -> Array:
        return (self.model.gradient @ self.model.on_nodes(fields)).reshape(len(self.model.known), 3, -1)


def known_conductivities(electrodes: SurfaceElectrodes, mesh: Mesh) -> Array:
    """Returns σ₀ on the cells of the user's mesh, or of a refinement of it."""
    domain = electrodes.domain
    if domain.conductivities is None:
        return np.ones(len(mesh.cells))
    return domain.conductivities if mesh is domain.mesh else RegionField(domain)(mesh.centroids)


def _orthonormal(snapshots: Array, stiffness: Sparse) -> Array:
    """Returns a basis of their span that is orthonormal in the energy of the body."""
    gram = snapshots.T @ (stiffness @ snapshots)
    norms = np.sqrt(gram.diagonal().clip(np.finfo(float).tiny))
    eigenvalues, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
    kept = eigenvalues > DEPENDENT * eigenvalues[-1]
    return snapshots @ (vectors[:, kept] / np.sqrt(eigenvalues[kept]) / norms[:, None])
