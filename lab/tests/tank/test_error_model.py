"""The parts of the error model, each against something independent."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.stats import multivariate_normal

from eitshape.forward.bases import linear_basis
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import Phantom
from eitshape_lab.electrodes.arcs import Electrodes, electrode_mesh
from eitshape_lab.electrodes.model import ElectrodeModel, simulate_transfer
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.errors.deformation import (
    movement_derivatives,
    movement_shears,
    second_order,
    wall_derivatives,
)
from eitshape_lab.errors.faults import clipped
from eitshape_lab.errors.nuisances import Nuisances
from eitshape_lab.errors.variances import Design, Parts, Posterior
from eitshape_lab.gaussian import solve_banded_lower
from support import distance

SETUP = Setup.even(8, "adjacent")


def far_values(electrodes):
    return SETUP.voltages(simulate_transfer(Phantom(()), electrodes)[0])[~SETUP.driven]


@pytest.fixture(scope="module")
def body():
    mesh = electrode_mesh(SETUP.electrodes, 0.04)
    model = ElectrodeModel.on(linear_basis(mesh), SETUP.electrodes).with_contacts(SETUP.contact)
    return mesh, model, model.fields()


def test_a_slide_matches_two_simulations(body):
    mesh, model, fields = body
    derivative = movement_derivatives(movement_shears(mesh, SETUP.electrodes), model.cell_gradients(fields))[
        2
    ]
    moved = [
        replace(SETUP.electrodes, centers=SETUP.electrodes.centers + s * np.eye(8)[2]) for s in (0.02, -0.02)
    ]
    expected = (far_values(moved[0]) - far_values(moved[1])) / 0.04
    assert distance(SETUP.voltages(derivative)[~SETUP.driven], expected) < 0.03


def test_a_squeeze_matches_a_simulated_ellipse_to_second_order(body):
    def squeezed(angles):
        return as_points(np.exp(1j * angles) + 0.05 * np.exp(-1j * angles))

    wall = Domain(outline=shapely.Polygon(squeezed(np.linspace(0, 2 * np.pi, 720, endpoint=False))))
    first, last = (wall.wall_positions(squeezed(ends)) for ends in SETUP.electrodes.ends.T)
    widths = (last - first) % wall.perimeter
    change = far_values(Electrodes(wall, first + widths / 2, widths)) - far_values(SETUP.electrodes)
    mesh, model, fields = body
    gradients = model.cell_gradients(fields)
    stacks = wall_derivatives(mesh.centroids, gradients) | {"strain²": second_order(model, gradients)}
    columns = {name: SETUP.voltages(stack)[:, ~SETUP.driven] for name, stack in stacks.items()}
    linear = 0.05 * columns["strain"][0]
    quadratic = 0.05**2 * (columns["strain²"][0] - 2 * far_values(SETUP.electrodes))
    assert distance(linear, change) < 0.15
    assert distance(linear + quadratic, change) < distance(linear, change) / 3


@pytest.fixture(scope="module")
def small():
    generator = np.random.default_rng(0)
    modes = generator.normal(size=(300, 40)) * 0.8 ** np.arange(40)
    nuisances = Nuisances.of({"currents": generator.normal(size=(30, 300))})
    design = Design.of(np.ones(300), np.eye(300), modes, nuisances, np.eye(300))
    change = 0.05 * modes @ generator.normal(size=40) + nuisances.columns @ generator.normal(0, 0.01, 30)
    change += generator.normal(0, 0.002, 300)
    parts = Parts.of(design, change)
    return change, Posterior(parts, parts.first_guess()).improved(40)


def covariance(design, variances):
    inside = variances.reciprocal + variances.objects * design.decay
    columns = design.nuisances.columns
    return (
        variances.noise * np.eye(300)
        + design.basis * inside @ design.basis.T
        + columns * variances.errors @ columns.T
    )


def test_the_variances_are_the_likeliest_and_near_the_truth(small):
    change, posterior = small
    best = posterior.variances
    assert np.sqrt([best.noise, best.errors[0]]) == pytest.approx([0.002, 0.01], rel=0.25)
    likelihood = multivariate_normal(cov=covariance(posterior.design, best)).logpdf(change)
    for name in ("noise", "objects", "errors"):
        for factor in (0.8, 1.25):
            other = replace(best, **{name: factor * getattr(best, name)})
            assert multivariate_normal(cov=covariance(posterior.design, other)).logpdf(change) < likelihood


def test_loo_residuals_are_the_literal_ones(small):
    change, posterior = small
    precision = np.linalg.inv(covariance(posterior.design, posterior.variances))
    assert distance(posterior.loo_residuals()[0], precision @ change / np.sqrt(np.diag(precision))) < 1e-6


def test_only_a_ceiling_counts_as_clipping():
    symmetric = np.tile([0.09, 0.03, 0.02, 0.015, 0.02, 0.03, 0.09], 16)
    noisy = symmetric * np.random.default_rng(0).lognormal(0, 0.01, len(symmetric))
    for values in (symmetric, noisy, np.round(noisy, 3)):
        assert not clipped(values).any()
    for sign in (1, -1):
        assert np.array_equal(clipped(sign * np.minimum(noisy, 0.08)), symmetric > 0.08)


@pytest.mark.parametrize(("size", "width"), [(23, 5), (20, 5), (4, 3)])
def test_the_banded_solve_equals_the_dense_one(size, width):
    generator = np.random.default_rng(0)
    bands, loads = generator.uniform(0.1, 0.3, (width + 1, size)), generator.normal(size=(size, 7))
    bands[0] += 1
    dense = sum(np.diag(band[: size - offset], -offset) for offset, band in enumerate(bands))
    assert np.allclose(dense @ solve_banded_lower(bands, loads), loads)
