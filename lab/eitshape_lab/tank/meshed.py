"""The discretisation of a user's mesh in space, whose cost grows only in proportion to its cells.

κ is multilinear on the lattice of `total_variation`. The sensitivity is held for groups of the fields' cells,
each about as large as a point of the search's lattice stands for. So the solve does not depend on the user's
cells, which may be coarse. Each of them takes the value of κ at its centroid.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from eitshape.common.arrays import Array, Sparse
from eitshape.common.progress import report_step
from eitshape.forward.elements import BoundaryModel
from eitshape.inverse.penalties import Penalty, penalty_matrix, taper
from eitshape.inverse.sensitivity import Sensitivity
from eitshape.inverse.spaces import Space
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.shapes.lattice import Lattice
from eitshape_lab.calibration.fit import Calibration
from eitshape_lab.electrodes.coordinates import Svec
from eitshape_lab.electrodes.meshed.model import MODEL_GRADING, MeshedModel, known_conductivities
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.deformation import level_derivative, uneven_derivatives, wall_derivatives
from eitshape_lab.errors.solids import displacement_derivatives, side_derivatives
from eitshape_lab.tank.discretisation import Tank, summed_sensitivity
from eitshape_lab.tank.total_variation import POINTS, TotalVariation

# The model is reduced for this share of the stated contact impedance, since it holds far better above that
# value than below it.
BASIS_CONTACT_SHARE = 1 / 3
LEAST_BASIS_CONTACT = 0.003  # radii
LATTICE_SPACING = 0.42  # of the usual distance between neighbouring electrodes, at most
MOST_POINTS = 6000  # of the lattice
UNUSED_WEIGHT = 1e-9  # of the largest, in a user's penalty, for a point of the lattice that no cell has


@dataclass(frozen=True, eq=False)
class SharedSensitivity(Sensitivity):
    """A = block · toᵀ, for the sparse matrix `to_cells` that shares each column out among cells."""

    to_cells: Sparse = field(kw_only=True)

    def apply(self, coefficients: Array) -> Array:
        return coefficients @ self.to_cells @ self.block.T

    def adjoint(self, data: Array) -> Array:
        return (self.to_cells @ (data @ self.block).T).T

    def dense(self) -> Array:
        return self.adjoint(np.eye(len(self.block)))


class MeshedTank(Tank):
    """The discretisation of a user's mesh in space. Its `penalty` is for the values on the lattice."""

    model: MeshedModel

    def __init__(
        self, setup: Setup, lattice: Lattice, penalty: Penalty, length: float, usual_penalty: bool
    ) -> None:
        assert isinstance(setup.electrodes, SurfaceElectrodes)
        self._electrodes, self._domain = setup.electrodes, setup.electrodes.domain
        self._coarse = Lattice.over(lattice.mesh, self._domain, _point_count(setup.electrodes))
        centroids = lattice.mesh.centroids
        self._basis = sparse.diags_array(
            self._domain.in_window(centroids).astype(float)
        ) @ self._coarse.basis(centroids)
        super().__init__(setup, lattice, self._lattice_penalty(penalty, length), usual_penalty)

    def _make_model(self) -> MeshedModel:
        self.field_mesh, self.parents = MODEL_GRADING.applied(self.mesh, self._electrodes)
        known = known_conductivities(self._electrodes, self.mesh)[self.parents]
        contact = max(BASIS_CONTACT_SHARE * self.setup.contact, LEAST_BASIS_CONTACT)
        return MeshedModel(self.field_mesh, known, self._electrodes, contact)

    @cached_property
    def depths(self) -> Array:
        """The depth of each cell of the fields. It is interpolated, since exact distances are dear."""
        return self.on_field_cells(self._basis @ self._coarse.depths)

    @cached_property
    def total_variation(self) -> TotalVariation:
        return TotalVariation(self._coarse, self._basis, self._coarse.axis_edges)

    def nonlinear_body(self, contacts: Array | float) -> BoundaryModel:
        model = self.model
        boundary = model.contacts.matrix(np.broadcast_to(contacts, len(self._electrodes)))
        return BoundaryModel(model.gradient, len(model.known), boundary, model.loads)

    def solver(self, coordinates: Svec, gradients: Array) -> Tikhonov:
        groups, shares = self._groups
        by_group = summed_sensitivity(coordinates, gradients, groups, shares.shape[1])
        to_cells = sparse.csr_array(self._to_parents @ shares)
        on_lattice = Tikhonov.of(Sensitivity(by_group @ self._group_basis), self.penalty)
        representers = SharedSensitivity(on_lattice.representers.block, to_cells=self._basis)
        return Tikhonov(
            SharedSensitivity(by_group, to_cells=to_cells), self.penalty, representers, on_lattice.gram
        )

    def responses(self, solver: Tikhonov) -> Array:
        _, shares = self._groups
        on_fields = replace(self.lattice, mesh=self.field_mesh)  # coarse cells would blur the responses
        return on_fields.responses(solver.sensitivity.block, shares)

    def coarse_sensitivity(self, solver: Tikhonov) -> Array:
        return solver.sensitivity.block @ self._group_basis

    def sample_coarse(self, coefficients: Array) -> Array:
        return self._coarse.basis(self.lattice.points) @ coefficients

    def deformations(self, calibration: Calibration, gradients: Array) -> dict[str, Array]:
        report_step("modelling the rig's errors")
        mesh, window, places = self.field_mesh, self._domain.window, self._places
        found = wall_derivatives(places, gradients) | {
            "level": level_derivative(gradients),
            "uneven": uneven_derivatives(places / window, gradients),
            "movement": displacement_derivatives(mesh, self._electrodes, gradients),
        }
        return found | side_derivatives(mesh, self.free_sides, gradients)

    @property
    def free_sides(self) -> Array:
        """Which way is up in a mesh is not known, so each of its bare sides counts."""
        return self._domain.bare_sides

    @property
    def _to_parents(self) -> Sparse:
        """The matrix that sums over the cells of the fields within each cell of the image."""
        count = len(self.field_mesh.cells)
        return sparse.csr_array((np.ones(count), (self.parents, np.arange(count))))

    @cached_property
    def _group_basis(self) -> Sparse:
        """The matrix from values on the lattice to κ at the centroid of each group."""
        _, shares = self._groups
        return sparse.csc_array(self._coarse.basis(shares.T @ self.field_mesh.centroids))

    @cached_property
    def _groups(self) -> tuple[Array, Sparse]:
        """The group of each cell of the fields, and a matrix of each cell's share of its group's volume.

        A cell outside the window has the group −1. The matrix has the shape (cells, groups).
        """
        mesh, lattice = self.field_mesh, self.lattice
        assert self.parents is not None
        imaged = np.flatnonzero(self._domain.in_window(self.mesh.centroids)[self.parents])
        steps = np.round((mesh.centroids[imaged] - lattice.grid[0, 0, 0]) / lattice.spacing).astype(int)
        bins = np.ravel_multi_index(tuple(steps.T), lattice.inside.shape, mode="clip")
        groups = np.full(len(mesh.cells), -1)
        own = np.unique(bins, return_inverse=True)[1]
        groups[imaged] = own
        shares = mesh.volumes[imaged] / np.bincount(own, mesh.volumes[imaged])[own]
        return groups, sparse.csr_array((shares, (imaged, own)), (len(mesh.cells), own.max() + 1))

    def _lattice_penalty(self, penalty: Penalty, length: float) -> Sparse:
        """Returns ∫w(κ² + ℓ²|∇κ|²) by finite differences, or a user's penalty for the cells' values."""
        lattice = self._coarse
        if callable(penalty):
            on_cells = penalty_matrix(Space(lattice.mesh), self._domain, penalty, length)
            matrix = self._basis.T @ on_cells @ self._basis
            return matrix + UNUSED_WEIGHT * matrix.diagonal().max() * sparse.eye_array(matrix.shape[0])
        weights, (first, second) = taper(lattice.depths), lattice.axis_edges
        points = sparse.eye_array(len(weights), format="csr")
        slopes = (points[second] - points[first]) / lattice.spacing
        roughness = slopes.T @ sparse.diags_array((weights[first] + weights[second]) / 2) @ slopes
        return lattice.volume * (
            sparse.diags_array(weights) + (length * self._domain.thickness) ** 2 * roughness
        )


def _point_count(electrodes: SurfaceElectrodes) -> int:
    """Returns the number of lattice points. Close electrodes resolve more, so they get more of them."""
    spacing = LATTICE_SPACING * np.median(electrodes.spacings)
    return int(np.clip(electrodes.domain.volume / spacing**3, POINTS[3], MOST_POINTS))
