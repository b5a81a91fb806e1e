"""The products that use the disk's sectors, against a matrix that is assembled on every cell."""

from dataclasses import replace

import numpy as np
import pytest

from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.moments import disk_sensitivity
from eitshape.inverse.sensitivity import FRAMES_AT_ONCE
from eitshape.inverse.spaces import Space


@pytest.mark.parametrize("degree", [0, 1])
@pytest.mark.parametrize("m", [2, 6, 8, 14, 30])
def test_products_by_sectors_are_those_of_the_whole_matrix(m, degree):
    mesh, generator = disk_mesh(0.3), np.random.default_rng(m)
    by_sectors = disk_sensitivity(Space(mesh, degree), m)
    whole = disk_sensitivity(Space(replace(mesh, sectors=1), degree), m).block
    data = generator.standard_normal((2 * FRAMES_AT_ONCE + 1, len(whole)))
    coefficients = generator.standard_normal((3, whole.shape[1]))
    assert by_sectors.sectors == 6
    assert by_sectors.adjoint(data) == pytest.approx(data @ whole, abs=1e-13)
    assert by_sectors.apply(coefficients) == pytest.approx(coefficients @ whole.T, abs=1e-13)
    assert by_sectors.times_transpose(by_sectors) == pytest.approx(whole @ whole.T, abs=1e-13)
