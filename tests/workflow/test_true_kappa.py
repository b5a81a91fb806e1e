"""The exact solution for a disk and a ring, against data from boundary integrals."""

import numpy as np
import pytest

from eitshape import simulate
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse import zernike
from eitshape_workflow.estimates.choices import loop, phantom_of
from eitshape_workflow.estimates.true_kappa import of_disk, of_ring, share_outside_range
from support import distance


@pytest.mark.parametrize("seed", range(6))
def test_its_linear_data_are_the_nonlinear_data(seed):
    generator = np.random.default_rng(seed)
    conductivity, radius = np.exp(generator.uniform(-2.3, 2.3)), generator.uniform(0.1, 0.5)
    center = generator.uniform(0, 0.9 - radius) * np.exp(2j * np.pi * generator.random())
    disk = [{"shape": "disk", "center": [center.real, center.imag], "radius": radius}]
    cases = [
        (of_disk(center, radius, conductivity), disk),
        (of_ring(radius, radius + 0.3, conductivity), loop(radius, 0.3)),
    ]
    for kappa, inclusions in cases:
        data = simulate(phantom_of(inclusions, conductivity), 16, forward="integral")
        assert distance(zernike.linear_data_of(kappa.projection(16)), data) < 1e-6
        z, weights = disk_quadrature(0, 1, 400)
        assert np.sqrt(weights @ kappa.values(z) ** 2) == pytest.approx(kappa.norm, rel=0.03)


def test_it_does_not_vanish_in_the_hole_of_the_loop():
    values = of_ring(0.4, 0.6, 2).values(np.array([0.2, 0.25, 0.5, 0.7]))
    np.testing.assert_allclose(values, [0.26, -0.21, 0.67, 0], atol=0.005)


@pytest.mark.parametrize(("aspect", "conductivity"), [(1, 5), (2, 2), (3, 0.2)])
def test_a_small_ellipse_is_as_far_from_the_range_as_its_polarisation_tensor_is_from_round(
    aspect, conductivity
):
    ellipse = [{"shape": "ellipse", "semi_axes": [0.01 * aspect, 0.01], "angle": 20}]
    skew = abs((conductivity - 1) / (conductivity + 1)) * (aspect - 1) / (aspect + 1)
    share = share_outside_range(simulate(phantom_of(ellipse, conductivity), 8, forward="integral"))
    assert share == pytest.approx(skew / np.hypot(1, skew), abs=1e-3)
