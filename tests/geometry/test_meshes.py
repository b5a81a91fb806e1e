import numpy as np
import pytest
import shapely

from eitshape import InputError
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.phantom import ring
from eitshape.geometry.quadrature import cell_quadrature
from eitshape.geometry.raster import Raster, mask_of, pixel_centers
from support import disks


@pytest.mark.parametrize("h", [0.5, 0.13, 0.02])
def test_curved_cells_fill_the_disk(h):
    mesh = disk_mesh(h)
    z, weights = cell_quadrature(mesh, np.arange(len(mesh.cells)), 8)
    assert mesh.volumes.min() > 0
    assert mesh.volumes.sum() == pytest.approx(np.pi, abs=1e-12)
    assert np.sum(weights * z.real**4 * z.imag**2) == pytest.approx(np.pi / 64, abs=1e-12)


def test_mean_edge_is_h():
    mesh = disk_mesh(0.04)
    assert np.linalg.norm(np.diff(mesh.points[mesh.edges], axis=1), axis=2).mean() == pytest.approx(
        0.04, rel=0.08
    )


def test_forward_mesh_follows_the_interface():
    phantom = disks((0.2 + 0.1j, 0.3, 2))
    mesh = fitted_mesh(UNIT_DISK, 0.1, phantom=phantom).mesh
    inside = phantom.conductivity(mesh.centroids) == 2
    assert np.linalg.norm(mesh.corners[inside] - [0.2, 0.1], axis=2).max() < 0.3 + 1e-6
    assert mesh.volumes[inside].sum() == pytest.approx(np.pi * 0.09, rel=0.005)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[0, 0], [1, np.nan], [0, 1]], "finite"),
        ([[0, 0], [1, 1]], "three"),
        ([[0, 0], [1, 1], [2, 2]], "one line"),
        ([[0, 0], [1, 1], [1, 0], [0, 1]], "crosses"),
        ([[0, 0], [1, 0], [1, 1e-4], [0, 1e-4]], "thin"),
    ],
)
def test_outlines_that_break_the_mesher_are_refused(points, cause):
    with pytest.raises(InputError, match=cause):
        Domain.from_outline(np.array(points, dtype=float))


def test_direction_and_closing_of_an_outline_do_not_matter():
    angles = np.linspace(0, 2 * np.pi, 41)  # the last point nearly repeats the first
    points = np.column_stack([2 * np.cos(angles), np.sin(angles)])
    meshes = [fitted_mesh(Domain.from_outline(p), 0.2).mesh for p in (points, points[:-1], points[::-1])]
    assert meshes[0].volumes.min() > 1e-4
    for mesh in meshes[1:]:
        np.testing.assert_allclose(mesh.points, meshes[0].points, atol=1e-8)


def test_mask_equals_a_point_by_point_test():
    region = ring(0.3 + 0.2j, 0.2, 0.5) | shapely.Polygon([(-1.2, -0.9), (-0.3, -0.7), (-0.8, 0.1)])
    np.testing.assert_array_equal(
        mask_of(region), shapely.contains_xy(region, *np.moveaxis(pixel_centers(), 2, 0))
    )


def test_images_have_the_top_in_row_zero_and_x_to_the_right():
    mesh = disk_mesh(0.05)
    image = Raster.over(mesh, UNIT_DISK).image(mesh.centroids @ [1, 2])
    assert image[64, 192] == pytest.approx(0.5 + 2 * 0.5, abs=0.03)
