"""What does not depend on the data: a rig's mesh, model and penalty."""

from dataclasses import replace
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import sqrtm

from eitshape.common.arrays import Array, Sparse
from eitshape.common.limits import DENSE_COPIES, check_mesh_size, check_solid_cells, check_solver_size
from eitshape.forward.bases import linear_basis
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.sensitivity import Sensitivity, field_sensitivity, svec_matrix
from eitshape.inverse.tikhonov import Tikhonov
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.refinement.data import NONLINEAR_H
from eitshape_lab.calibration.fit import Calibration
from eitshape_lab.calibration.rig import CalibratedRig
from eitshape_lab.electrodes.arcs import Electrodes, electrode_mesh
from eitshape_lab.electrodes.extruded.model import ExtrudedModel, tank_tetrahedra
from eitshape_lab.electrodes.model import ElectrodeModel
from eitshape_lab.electrodes.rectangles import RectangularElectrodes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.deformation import (
    level_derivative,
    movement_derivatives,
    movement_shears,
    second_order,
    wall_derivatives,
)
from eitshape_lab.errors.model import ErrorModel
from eitshape_lab.errors.weights import interaction_covariance
from eitshape_lab.limits import MAX_TANK_CELLS
from eitshape_lab.tank.linearisation import Linearisation
from eitshape_lab.tank.total_variation import TotalVariation

TANK_H, SOLID_TANK_H = 0.04, 0.12  # radii; the default meshes in 2D and 3D
CELLS_PER_H_CUBED = 7.3  # in a volume of 1
FULL_TANK = 6.0  # a smaller volume gets a finer mesh by default, and so as many cells


def check_tank_size(count: int, h: float, cells: float | None = None) -> None:
    check_mesh_size(h)
    check_solver_size(count * (count - 1) // 2, h, DENSE_COPIES, cells)


def usual_h(electrodes: Electrodes | RectangularElectrodes) -> float:
    if isinstance(electrodes, Electrodes):
        return TANK_H
    return SOLID_TANK_H * min(1, _volume_of(electrodes) / FULL_TANK) ** (1 / 3)


def check_tank_mesh(electrodes: Electrodes | RectangularElectrodes, h: float) -> None:
    """Refuses a mesh size at which the mesh or the solver would be too large."""
    check_mesh_size(h)
    cells = None
    if isinstance(electrodes, RectangularElectrodes):
        cells = CELLS_PER_H_CUBED * _volume_of(electrodes) / h**3
        check_solid_cells(cells, h, "tank", MAX_TANK_CELLS)
    check_tank_size(len(electrodes), h, cells)


def tank_mesh(electrodes: Electrodes | RectangularElectrodes, h: float | None = None) -> Mesh:
    h = usual_h(electrodes) if h is None else h
    check_tank_mesh(electrodes, h)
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
        mesh = tank_mesh(self.setup.electrodes, NONLINEAR_H)
        return mesh, ElectrodeModel.on(linear_basis(mesh), self.setup.arcs, self.setup.background)

    def gradients(self, calibration: Calibration) -> Array:
        """Of the fields in the calibrated empty body."""
        return self.model.with_contacts(calibration.contacts).cell_gradients(calibration.fields)

    def solver(self, gradients: Array) -> Tikhonov:
        return Tikhonov.of(Sensitivity(field_sensitivity(gradients)), self.penalty)

    def error_model(self, rig: CalibratedRig, gradients: Array, solver: Tikhonov) -> ErrorModel:
        deformations = self.deformations(rig.calibration, gradients, solver.sensitivity.block)
        interactions = interaction_covariance(gradients, self.depths)
        return ErrorModel(
            rig.setup, rig.calibration, np.isfinite(rig.grid), solver.gram, deformations, interactions
        )

    def deformations(
        self, calibration: Calibration, gradients: Array, sensitivity: Array
    ) -> dict[str, Array]:
        """Derivatives of the transfer matrix, by group."""
        found = wall_derivatives(self.mesh, gradients)
        if isinstance(self.model, ExtrudedModel):
            movement = self.model.movement_derivatives(calibration.fields)
            water = {"level": level_derivative(gradients), "uneven": _uneven_water(self.mesh, sensitivity)}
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


def _uneven_water(mesh: Mesh, sensitivity: Array) -> Array:
    """For a κ that is linear or quadratic in the place. In 3D a faint one weighs as much as an object."""
    coordinates = (mesh.centroids / np.abs(mesh.points).max(axis=0)).T
    products = (first * second for first, second in combinations_with_replacement(coordinates, 2))
    rows = np.array([*coordinates, *products]) @ sensitivity.T
    count = int(np.sqrt(2 * len(sensitivity)))
    return (rows @ svec_matrix(count)).reshape(-1, count, count)
