import numpy as np
import pytest

from eitshape.forward.bases import linear_basis
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.forward.currents import current_densities
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.inverse.sensitivity import field_sensitivity, svec_matrix
from eitshape_lab.electrodes.arcs import Electrodes, electrode_mesh, evenly_spaced
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.model import ElectrodeModel, current_basis, simulate_transfer
from eitshape_lab.electrodes.protocols import named_patterns
from eitshape_lab.electrodes.setup import Setup
from support import disks, distance


@pytest.fixture(scope="module")
def rectangle():
    domain = Domain.from_outline(np.array([[0, 0], [3, 0], [3, 2], [0, 2.0]]))
    generator = np.random.default_rng(0)
    electrodes = Electrodes(
        domain, evenly_spaced(domain, 8) + generator.uniform(-0.1, 0.1, 8), np.full(8, 0.2)
    )
    mesh = electrode_mesh(electrodes, 0.15)
    return mesh, ElectrodeModel.on(linear_basis(mesh), electrodes), generator.uniform(0.01, 0.1, 8)


def transfer(model, contacts, sigma=1.0):
    body = model.with_contacts(contacts)
    return body.transfer(body.fields(sigma))


def test_reciprocity_and_scaling(rectangle):
    mesh, model, contacts = rectangle
    sigma = np.random.default_rng(1).uniform(0.2, 5, len(mesh.cells))
    found = transfer(model, contacts, sigma)
    assert distance(found, found.T) < 1e-10
    assert distance(3 * transfer(model, contacts / 3, 3 * sigma), found) < 1e-10


def test_sensitivities_match_finite_differences(rectangle):
    mesh, model, contacts = rectangle
    body, step = model.with_contacts(contacts), 1e-5 * np.random.default_rng(2).normal(size=len(mesh.cells))
    change = (transfer(model, contacts, 1 - step) - transfer(model, contacts, 1 + step)) / 2
    assert (
        distance(
            field_sensitivity(body.cell_gradients(body.fields())) @ step, svec_matrix(7) @ change.ravel()
        )
        < 1e-6
    )
    nudge = 1e-6 * np.eye(8)[3]
    change = (transfer(model, contacts + nudge) - transfer(model, contacts - nudge)) / 2e-6
    assert distance(model.contact_derivatives(body.fields(), contacts)[3], change) < 1e-6


def test_many_electrodes_approach_the_continuum():
    errors = []
    for count in (16, 32):
        electrodes = Electrodes(UNIT_DISK, evenly_spaced(UNIT_DISK, count), np.full(count, np.pi / count))
        full, empty = simulate_transfer(disks((0.3 + 0.3j, 0.25, 2)), electrodes, contacts=10.0, h=0.1)
        currents = current_densities(electrodes.centers, 6) * 2 * np.pi / count @ current_basis(count)
        errors.append(
            distance(currents @ (empty - full) @ currents.T, eccentric_disk(0.3 + 0.3j, 0.25, 2, 6))
        )
    assert errors[1] < 3e-3
    assert errors[0] / errors[1] > 3


def test_narrow_electrodes_agree_with_pyeit():
    from pyeit import mesh
    from pyeit.eit import fem, protocol

    grid = mesh.create(16, h0=0.04)
    model = fem.EITForward(grid, protocol.create(16, dist_exc=1, step_meas=1, parser_meas="std"))
    inside = np.linalg.norm(grid.elem_centers[:, :2] - [0.4, 0.2], axis=1) < 0.3
    full, empty = model.solve_eit(np.where(inside, 3.0, 1.0)), model.solve_eit(np.ones(len(inside)))
    electrodes = Electrodes(UNIT_DISK, evenly_spaced(UNIT_DISK, 16, np.pi, clockwise=True), np.full(16, 0.01))
    adjacent = named_patterns("adjacent", electrodes)
    data, reference = simulate_frames(disks((0.4 + 0.2j, 0.3, 3)), Setup(electrodes, adjacent, -adjacent))
    assert distance(reference, empty) < 0.01
    assert distance(data - reference, full - empty) < 0.04
