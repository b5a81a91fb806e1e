"""What does not depend on the data: a rig's mesh, model and penalty."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import sqrtm

from eitshape.common.arrays import Array, Sparse
from eitshape.common.limits import DENSE_COPIES, check_mesh_size, check_solid_cells, check_solver_size
from eitshape.forward.bases import linear_basis
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.sensitivity import Sensitivity
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.refinement.data import NONLINEAR_H
from eitshape_lab.calibration.fit import Calibration
from eitshape_lab.calibration.rig import CalibratedRig
from eitshape_lab.electrodes.arcs import Electrodes, electrode_mesh
from eitshape_lab.electrodes.coordinates import Svec, most_coordinates
from eitshape_lab.electrodes.extruded.model import ExtrudedModel, tank_tetrahedra
from eitshape_lab.electrodes.model import ElectrodeModel
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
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
from eitshape_lab.errors.weights import inner_energy
from eitshape_lab.limits import MAX_TANK_CELLS
from eitshape_lab.tank.linearisation import Linearisation
from eitshape_lab.tank.total_variation import TotalVariation

TANK_H, SOLID_TANK_H = 0.04, 0.12  # radii; the default meshes in 2D and 3D
CELLS_PER_H_CUBED = 7.3  # in a volume of 1
FULL_TANK = 6.0  # a smaller volume gets a finer mesh by default, and so as many cells


def usual_h(electrodes: Electrodes | RectangularElectrodes) -> float:
    if isinstance(electrodes, Electrodes):
        return TANK_H
    return SOLID_TANK_H * min(1, _volume_of(electrodes) / FULL_TANK) ** (1 / 3)


def check_tank_mesh(setup: Setup, h: float) -> None:
    """Refuses a mesh size at which the mesh or the solver would be too large."""
    check_mesh_size(h)
    electrodes, cells = setup.electrodes, None
    if isinstance(electrodes, RectangularElectrodes):
        cells = CELLS_PER_H_CUBED * _volume_of(electrodes) / h**3
        check_solid_cells(cells, h, "tank", MAX_TANK_CELLS)
    check_solver_size(most_coordinates(setup), h, DENSE_COPIES, cells)


def tank_mesh(setup: Setup, h: float | None = None) -> Mesh:
    electrodes = setup.electrodes
    h = usual_h(electrodes) if h is None else h
    check_tank_mesh(setup, h)
    if isinstance(electrodes, Electrodes):
        return electrode_mesh(electrodes, h)
    return tank_tetrahedra(electrodes.domain, h)


def _volume_of(electrodes: RectangularElectrodes) -> float:
    return 2 * electrodes.domain.top * electrodes.domain.wall.area


class Tank:
    def __init__(self, setup: Setup, lattice: Lattice, penalty: Sparse, usual_penalty: bool) -> None:
        self.setup = setup
        self.lattice = lattice
        self.penalty = penalty
        self.usual_penalty = usual_penalty
        mesh = self.mesh = lattice.mesh
        electrodes = setup.electrodes
        self.model = (
            ElectrodeModel.on(linear_basis(mesh), electrodes, setup.background)
            if isinstance(electrodes, Electrodes)
            else ExtrudedModel(electrodes, mesh)
        )

    @cached_property
    def depths(self) -> Array:
        return self.setup.electrodes.domain.depth(self.mesh.centroids)

    @cached_property
    def total_variation(self) -> TotalVariation:
        return TotalVariation.over(self.mesh, self.setup.electrodes.domain)

    @cached_property
    def linearisation(self) -> Linearisation | None:
        electrodes = self.setup.electrodes
        if not isinstance(electrodes, Electrodes):
            return None
        linearisation = Linearisation.of(electrodes)
        if self.setup.background is None:
            return linearisation
        # The background's resistance, relative to that of an even body.
        models = self.model, ElectrodeModel.on(linear_basis(self.mesh), electrodes)
        bodies = (model.with_contacts(self.setup.contact) for model in models)
        known, even = (body.transfer(body.fields()) for body in bodies)
        root = sqrtm(known @ np.linalg.inv(even)).real
        return replace(linearisation, background=root @ linearisation.background @ root.T)

    @cached_property
    def nonlinear_model(self) -> tuple[Mesh, ElectrodeModel]:
        mesh = tank_mesh(self.setup, NONLINEAR_H)
        return mesh, ElectrodeModel.on(linear_basis(mesh), self.setup.arcs, self.setup.background)

    def gradients(self, calibration: Calibration) -> Array:
        """Of the fields in the calibrated empty body."""
        return self.model.with_contacts(calibration.contacts).cell_gradients(calibration.fields)

    def sensitivity(self, coordinates: Svec, gradients: Array) -> Array:
        """Returns A, with a column for each cell of the image."""
        return coordinates.sensitivity(gradients)

    def solver(self, coordinates: Svec, gradients: Array) -> Tikhonov:
        return Tikhonov.of(Sensitivity(self.sensitivity(coordinates, gradients)), self.penalty)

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
        found = wall_derivatives(self.mesh, gradients)
        if isinstance(self.model, ExtrudedModel):
            movement = self.model.movement_derivatives(calibration.fields)
            water = {
                "level": level_derivative(gradients),
                "uneven": uneven_derivatives(
                    self.mesh.centroids / np.abs(self.mesh.points).max(axis=0), gradients
                ),
            }
            return found | water | {"movement": movement}
        squares = second_order(self.model.with_contacts(calibration.contacts), gradients)
        movement = self.movement_derivatives(gradients)
        return {
            "strain": found["strain"],
            "strain²": squares,
            "bending": found["bending"],
            "movement": movement,
        }

    def movement_derivatives(self, gradients: Array) -> Array:
        """In a flat tank, for each electrode's slide along the wall."""
        return movement_derivatives(self._shears, gradients)

    @cached_property
    def _shears(self) -> list[tuple[Array, Array]]:
        return movement_shears(self.mesh, self.setup.arcs)
