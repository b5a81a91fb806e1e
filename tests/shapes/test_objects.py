"""From a picture to objects, and the doubts that V itself gives."""

import numpy as np
import pytest

from eitshape import Reconstructor
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.forward.currents import linear_data
from eitshape.forward.noise import add_noise
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse.cayley import cayley
from eitshape.shapes.lattice import Lattice
from support import distance, matrix_of


def empty_disk(m):
    return np.diag(1 / (np.arange(m) // 2 + 1))


@pytest.mark.parametrize("sigma", [1e-3, 0.5, 30])
@pytest.mark.parametrize(("center", "radius"), [(0, 0.7), (0.3 - 0.4j, 0.35)])
def test_the_cayley_transform_of_a_disk_is_linear(center, radius, sigma):
    matrix = eccentric_disk(center, radius, sigma, 96)
    z, weights = disk_quadrature(center, radius, 96)
    linear = linear_data(z, 2 * (sigma - 1) / (sigma + 1) * weights, 96)
    assert distance(cayley(matrix, empty_disk(96)), linear) < 1e-8 < 0.01 < distance(matrix, linear)


def test_a_level_set_of_a_cone_is_its_circle():
    lattice = Lattice.over(disk_mesh(0.05), UNIT_DISK)
    region = lattice.region(1 - np.linalg.norm(lattice.points - [0.2, 0.1], axis=1), 0.6)
    assert region.area == pytest.approx(np.pi * 0.4**2, rel=0.005)
    assert region.centroid.coords[0] == pytest.approx((0.2, 0.1), abs=1e-3)


@pytest.mark.parametrize(
    ("factor", "offset", "options", "cause"),
    [
        (1000, 0, {}, "units"),
        (10, 0, {"method": "bounded"}, "units"),
        (-1, 1, {}, "F(σ) itself"),
        (1, 0, {"sign": "resistive"}, "stated sign"),
    ],
)
def test_an_impossible_matrix_is_doubtful_and_the_cause_named(factor, offset, options, cause):
    matrix = offset * empty_disk(16) + factor * add_noise(matrix_of("two_circles")[:16, :16], 0.01, 0)
    result = Reconstructor.for_disk(16, 0.05).reconstruct(matrix, **options)
    assert result.verdicts == ["doubtful"]
    assert cause in " ".join(result.reasons[0])
