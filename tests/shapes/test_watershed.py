import numpy as np
import pytest

from eitshape.geometry.mesh import disk_mesh
from eitshape.shapes.watershed import basins

MESH = disk_mesh(0.05)


@pytest.mark.parametrize(("apart", "ceiling", "count"), [(0.5, np.inf, 2), (0.22, np.inf, 1), (0.5, 0.4, 2)])
def test_basins_are_joined_by_a_high_saddle_and_may_be_flat(apart, ceiling, count):
    z = MESH.points @ [1, 1j]
    field = sum(np.exp(-(np.abs(z - center) ** 2) / 0.08) for center in (-apart, apart))
    assert len(basins(np.minimum(field, ceiling), 1, MESH.edges, 0.05, 0.7)) == count
