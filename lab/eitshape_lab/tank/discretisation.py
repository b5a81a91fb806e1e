"""What does not depend on the data: a rig's meshes, model and penalty."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from scipy.linalg import sqrtm

from eitshape.common.arrays import Array, Sparse
from eitshape.common.progress import report_step
from eitshape.forward.bases import linear_basis
from eitshape.forward.elements import BoundaryModel
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.sensitivity import Sensitivity
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.refinement.data import NONLINEAR_H
from eitshape_lab.calibration.fit import Calibration
from eitshape_lab.calibration.rig import CalibratedRig
from eitshape_lab.electrodes.arcs import Electrodes, electrode_mesh, refined_at_ends
from eitshape_lab.electrodes.coordinates import Svec
from eitshape_lab.electrodes.extruded.model import ExtrudedModel
from eitshape_lab.electrodes.kinds import AnyModel
from eitshape_lab.electrodes.model import ElectrodeModel
from eitshape_lab.electrodes.outlines import outlines_of
from eitshape_lab.electrodes.rectangles import WALL, RectangularElectrodes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.deformation import (
    level_derivative,
    movement_derivatives,
    movement_shears,
    second_order,
    uneven_derivatives,
    wall_derivatives,
)
from eitshape_lab.errors.model import ErrorModel
from eitshape_lab.errors.solids import side_derivatives
from eitshape_lab.errors.weights import inner_energy
from eitshape_lab.tank.linearisation import Linearisation
from eitshape_lab.tank.sizes import TANK_H
from eitshape_lab.tank.total_variation import TotalVariation

BELT_REACH = 0.25  # radii above and below the electrodes, over which breaths are measured
CELLS_AT_ONCE = 1024  # so that the work stays in the processor's cache


class Tank:
    """The image is on `mesh`. The fields are on `field_mesh`, which is finer if `mesh` is a user's."""

    def __init__(self, setup: Setup, lattice: Lattice, penalty: Sparse, usual_penalty: bool) -> None:
        self.setup = setup
        self.lattice = lattice
        self.penalty = penalty
        self.usual_penalty = usual_penalty
        self.mesh = self.field_mesh = lattice.mesh
        self.parents: Array | None = None  # the cell of the image, for each cell of the fields
        self.model = self._make_model()

    def _make_model(self) -> AnyModel:
        electrodes = self.setup.electrodes
        if isinstance(electrodes, RectangularElectrodes):
            return ExtrudedModel(electrodes, self.mesh)
        if self.mesh.is_irregular:
            self.field_mesh, self.parents = refined_at_ends(self.mesh, self.setup.arcs, TANK_H)
        return ElectrodeModel.on(linear_basis(self.field_mesh), self.setup.arcs, self.setup.background)

    @cached_property
    def depths(self) -> Array:
        """Of the cells of the fields. They are 0 outside a window, where no object is sought."""
        domain, centroids = self.setup.electrodes.domain, self.field_mesh.centroids
        return np.where(domain.in_window(centroids), domain.depth(centroids), 0)

    @cached_property
    def belted_volumes(self) -> Array:
        """The volume of each cell of the image. In 3D it is 0 far above and below the belts of electrodes."""
        if self.mesh.dimension == 2:
            return self.mesh.volumes
        belts, heights = outlines_of(self.setup.electrodes).points[..., 2], self.mesh.centroids[:, 2]
        is_belted = (heights > belts.min() - BELT_REACH) & (heights < belts.max() + BELT_REACH)
        return np.where(is_belted, self.mesh.volumes, 0)

    @cached_property
    def total_variation(self) -> TotalVariation:
        return TotalVariation.over(self.mesh, self.setup.electrodes.domain)

    @cached_property
    def linearisation(self) -> Linearisation | None:
        electrodes = self.setup.electrodes
        if not isinstance(electrodes, Electrodes):
            return None
        linearisation = Linearisation.of(electrodes)
        if self.setup.background is None and not electrodes.domain.holes:
            return linearisation
        # The background's resistance, relative to that of an even body.
        bodies = (model.with_contacts(self.setup.contact) for model in (self.model, self._even_model()))
        known, even = (body.transfer(body.fields()) for body in bodies)
        root = sqrtm(known @ np.linalg.inv(even)).real
        return replace(linearisation, background=root @ linearisation.background @ root.T)

    def _even_model(self) -> ElectrodeModel:
        """Makes the model of the flat body without its background and its holes."""
        electrodes, mesh = self.setup.arcs, self.field_mesh
        if electrodes.domain.holes:
            outline = shapely.Polygon(electrodes.domain.wall.exterior)
            electrodes = replace(electrodes, domain=Domain(outline=outline, window=electrodes.domain.window))
            mesh = electrode_mesh(electrodes, TANK_H)
        return ElectrodeModel.on(linear_basis(mesh), electrodes)

    @cached_property
    def nonlinear_model(self) -> tuple[Mesh, ElectrodeModel]:
        mesh = electrode_mesh(self.setup.arcs, NONLINEAR_H)
        return mesh, ElectrodeModel.on(linear_basis(mesh), self.setup.arcs, self.setup.background)

    def nonlinear_body(self, contacts: Array | float) -> BoundaryModel | None:
        """Returns the model that takes any conductivity on the cells of the fields, if there is one."""
        return self.model.with_contacts(contacts) if isinstance(self.model, ElectrodeModel) else None

    def gradients(self, calibration: Calibration) -> Array:
        """Of the fields in the calibrated empty body."""
        return self.model.with_contacts(calibration.contacts).cell_gradients(calibration.fields)

    def on_field_cells(self, values: Array) -> Array:
        """Takes values from the cells of the image to those of the fields."""
        return values if self.parents is None else values[self.parents]

    def sensitivity(self, coordinates: Svec, gradients: Array) -> Array:
        """Returns A, with a column for each cell of the image."""
        if self.parents is None:
            return coordinates.sensitivity(gradients)
        return summed_sensitivity(coordinates, gradients, self.parents, len(self.mesh.cells))

    def solver(self, coordinates: Svec, gradients: Array) -> Tikhonov:
        return Tikhonov.of(Sensitivity(self.sensitivity(coordinates, gradients)), self.penalty)

    def responses(self, solver: Tikhonov) -> Array:
        """Returns (points, coordinates): the data of κ = 1 around each point of the lattice."""
        return self.lattice.responses(solver.sensitivity.block)

    def coarse_sensitivity(self, solver: Tikhonov) -> Array:
        """Returns A for the basis of `total_variation`."""
        return self.total_variation.restricted(solver.sensitivity.block)

    def sample_coarse(self, coefficients: Array) -> Array:
        """Returns κ at the points of the lattice, from coefficients in the basis of `total_variation`."""
        return self.lattice.sample(self.total_variation.basis @ coefficients)

    def error_model(
        self, rig: CalibratedRig, coordinates: Svec, gradients: Array, solver: Tikhonov
    ) -> ErrorModel:
        return ErrorModel(
            rig.setup,
            rig.calibration,
            used=np.isfinite(rig.grid),
            channels=coordinates.channels,
            gram=solver.gram,
            deformations=self.deformations(rig.calibration, gradients),
            interactions=coordinates.covariance(inner_energy(gradients, self.depths)),
        )

    def deformations(self, calibration: Calibration, gradients: Array) -> dict[str, Array]:
        """Derivatives of the transfer matrix, by group."""
        found = wall_derivatives(self._places, gradients)
        if isinstance(self.model, ExtrudedModel):
            places = self.mesh.centroids / np.abs(self.mesh.points).max(axis=0)
            water = {"level": level_derivative(gradients), "uneven": uneven_derivatives(places, gradients)}
            water |= side_derivatives(self.mesh, self.free_sides, gradients)
            return found | water | {"movement": self.model.movement_derivatives(calibration.fields)}
        assert isinstance(self.model, ElectrodeModel)
        return {
            "strain": found["strain"],
            "strain²": second_order(self.model.with_contacts(calibration.contacts), gradients),
            "bending": found["bending"],
            "movement": self.movement_derivatives(gradients),
        }

    @property
    def _places(self) -> Array:
        """The centroids of the fields' cells. Those beyond a window are moved to its end."""
        centroids, window = self.field_mesh.centroids, self.setup.electrodes.domain.window
        return centroids if window is None else centroids.clip(-window, window)

    @property
    def free_sides(self) -> Array:
        """The planes of the sides that may be a surface of water: a tank's top, if it has no electrodes."""
        electrodes = self.setup.electrodes
        is_open = isinstance(electrodes, RectangularElectrodes) and electrodes.faces.max() <= WALL
        return np.array([[0, 0, 1, -self.mesh.points[:, 2].max()]]) if is_open else np.zeros((0, 4))

    def movement_derivatives(self, gradients: Array) -> Array:
        """In a flat tank, for each electrode's slide along the wall."""
        return movement_derivatives(self._shears, gradients)

    @cached_property
    def _shears(self) -> list[tuple[Array, Array]]:
        return movement_shears(self.field_mesh, self.setup.arcs)


def summed_sensitivity(coordinates: Svec, gradients: Array, groups: Array, count: int) -> Array:
    """Returns A with a column for each of `count` groups of cells. The cells of the group −1 are left out."""
    order = np.argsort(groups, kind="stable")[np.count_nonzero(groups < 0) :]
    summed = np.zeros((coordinates.channels.shape[1], count), gradients.dtype)
    for first in range(0, len(order), CELLS_AT_ONCE):
        report_step(f"assembling the sensitivity, {first / len(order):.0%}")
        cells = order[first : first + CELLS_AT_ONCE]
        distinct, starts = np.unique(groups[cells], return_index=True)
        summed[:, distinct] += np.add.reduceat(coordinates.sensitivity(gradients[cells]), starts, axis=1)
    return summed
